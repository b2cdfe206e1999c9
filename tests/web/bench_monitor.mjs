// How fast the waveform draws with a million edges, and how much memory a busy room's page takes.
//   node tests/web/bench_monitor.mjs
import { readFileSync } from "node:fs";
import { capture, startRelay } from "../support/harness.mjs";
import { CAN, join, span, TYPE } from "../support/wire.mjs";
import { launch, visit } from "./browser.mjs";

const LOADED_EDGES = 1e6;
const STREAMED_EDGES = 6e6;
const FRAMES = 120;
const PERIOD_NS = 1.5e9; // from one exchange to the next

const cleanUps = [];
const t = { after: (cleanUp) => cleanUps.unshift(cleanUp) };
const exchange = [
  ...readFileSync(capture("mg-basic-a-starts.edges"), "utf8").matchAll(/^(\d+) ([AB]) (\d)/gm),
].map(([, ns, side, level]) => ({ ns: Number(ns), side: side === "A" ? 0 : 1, on: level === "1" }));
const nth = (n) => exchange.map((edge) => ({ ...edge, ns: edge.ns + n * PERIOD_NS }));

// Turns the wheel once a frame. Gives the time between frames, all drawing included.
const frameTimes = (page, wheel) =>
  page.evaluate(
    async ([wheel, frames]) => {
      const canvas = document.querySelector(".lanes");
      const times = [];
      for (let i = 0; i <= frames; i++) {
        const turn = { ...wheel, deltaY: (wheel.deltaY ?? 0) * (i < frames / 2 ? -1 : 1) };
        const deltaX = (wheel.deltaX ?? 0) * (i % 40 < 20 ? 1 : -1);
        canvas.dispatchEvent(new WheelEvent("wheel", { ...turn, deltaX, clientX: 600 }));
        await new Promise(requestAnimationFrame);
        times.push(performance.now());
      }
      return times
        .slice(1)
        .map((time, i) => time - times[i])
        .sort((a, b) => a - b);
    },
    [wheel, FRAMES],
  );

async function drawing(browser, relay) {
  const page = await visit(t, browser, relay, "/");
  const copies = Array.from({ length: Math.ceil(LOADED_EDGES / exchange.length) }, (_, n) =>
    nth(n),
  );
  const text = copies.flat().map(({ ns, side, on }) => `${ns} ${"AB"[side]} ${Number(on)}\n`);
  const buffer = Buffer.from(text.join(""));
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "million", mimeType: "text/plain", buffer });
  await page.getByText(/[\d,]{9} edges/).waitFor();
  console.log(
    `${await page.locator(".scale").textContent()}; ms from frame to frame, and of the page's processor time:`,
  );

  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Performance.enable");
  const busyMs = async () => {
    const { metrics } = await devtools.send("Performance.getMetrics");
    return 1000 * metrics.find(({ name }) => name === "ProcessTime").value;
  };
  const report = async (name, wheel) => {
    const before = await busyMs();
    const times = await frameTimes(page, wheel);
    const busy = (((await busyMs()) - before) / FRAMES).toFixed(1);
    const at = (part) => times[Math.floor(part * times.length)].toFixed(1);
    console.log(
      `  ${name.padEnd(34)} median ${at(0.5)}   95th percentile ${at(0.95)}   busy ${busy}`,
    );
  };
  await report("zooming from all to a pulse", { deltaY: 110 });
  await page.getByRole("button", { name: "All", exact: true }).click();
  await report("panning with all in sight", { deltaX: 10 });
  for (let i = 0; i < 8; i++) await page.getByRole("button", { name: "Zoom in" }).click();
  await report("panning across one exchange", { deltaX: 10 });
  await page.close();
}

async function memory(browser, relay) {
  const page = await visit(t, browser, relay, "/r/busy");
  const devtools = await page.context().newCDPSession(page);
  await page.getByText("The room is empty").waitFor();
  const seat = await join(t, relay.room("busy"), { abilities: CAN.INFRARED });
  console.log("A room left open; the page's heap and arrays after collecting garbage:");
  for (let n = 0, sent = 0, next = 0; sent < STREAMED_EDGES; n++) {
    seat.send(TYPE.TRACE, span(nth(n), (n + 1) * PERIOD_NS));
    sent += exchange.length;
    if (n % 10 === 0) {
      await seat.settle(TYPE.ROOM);
      await page.evaluate(() => new Promise(requestAnimationFrame));
    }
    if (sent < next && sent < STREAMED_EDGES) continue;
    next += 1e6;
    await devtools.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize = 0 } = await devtools.send("Runtime.getHeapUsage");
    const megabytes = ((usedSize + backingStorageSize) / 1e6).toFixed(0);
    const held = (await page.locator(".scale").textContent()).split("· ")[1];
    console.log(
      `  ${(sent / 1e6).toFixed(0).padStart(2)} million sent: ${megabytes.padStart(3)} MB, holding ${held}`,
    );
  }
}

const browser = await launch();
try {
  const relay = await startRelay(t, ["--byte-rate", 1e9, "--queue-bytes", 1e8]);
  await drawing(browser, relay);
  await memory(browser, relay);
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
  await browser.close();
}
