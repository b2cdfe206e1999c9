// Compares the player in Chromium with the desktop, on the real games in IRRELAY_ROMS.
//   node tests/web/bench_player.mjs speed       the emulator's speed, in processor time
//   node tests/web/bench_player.mjs exchanges   how long the plays take, 100 ms apart
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, folder, missing, passPlay, romOf } from "../plays/plays.mjs";
import { build, run, startRelay, withCleanUp } from "../support/harness.mjs";
import { launch, visit } from "./browser.mjs";
import { PAGE_PLAYS, passPlayFromPage } from "./plays.mjs";

const ROUNDS = 3;
const RTT_MS = 100;
const FRAMES_A_SECOND = 59.7275;

// Runs in the page: the player's own module, on a clock that jumps to whenever it is next due.
async function prepare(files) {
  const { Module } = await import("/web/play/module.js");
  const [rom, save, keys] = files.map((text) => Uint8Array.from(atob(text), (c) => c.charCodeAt()));
  const module = new Module();
  let [nowMs, frames] = [0, 0];
  const nothing = () => 0;
  await module.load({
    ...{ connect: nothing, disconnect: nothing, send: nothing, buttons: nothing, say: nothing },
    ...{ now_ms: () => nowMs, present: () => frames++ },
  });
  globalThis.playAlone = (limit) => {
    module.call("session_close");
    module.ask("game_take_script", keys);
    module.ask("game_take_rom", rom, 0);
    module.ask("game_take_save", save, new Uint8Array(), false);
    module.call("session_open", "ws://127.0.0.1/r/unused", "", "auto", 1, "");
    for (frames = 0; frames < limit;) nowMs += Math.max(0.001, module.call("session_step"));
  };
}

async function compareSpeed(t, browser, name) {
  const script = describe(name);
  const paths = [romOf(script, "a"), join(folder, name, "a.sav"), join(folder, name, "a.keys")];
  const page = await visit(t, browser, await startRelay(t), "/healthz");
  await page.evaluate(
    prepare,
    paths.map((path) => readFileSync(path, "base64")),
  );
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("Performance.enable");
  const processorS = async () =>
    (await devTools.send("Performance.getMetrics")).metrics.find((m) => m.name === "ProcessTime")
      .value;

  // They take turns, and each one's best round counts, as other work only ever slows one.
  const best = { chromium: 0, portable: 0, libmgba: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    const beforeS = await processorS();
    await page.evaluate((frames) => globalThis.playAlone(frames), script.frames);
    const chromium = script.frames / FRAMES_A_SECOND / ((await processorS()) - beforeS);
    const native = join(build, "tests/consoles/portable/bench_cores");
    const { stdout } = await run(native, [...paths, script.frames, 1]);
    const [, portable, libmgba] = /portable (\d+) and libmgba (\d+)/.exec(stdout);
    for (const [key, speed] of Object.entries({ chromium, portable, libmgba })) {
      best[key] = Math.max(best[key], speed);
    }
  }
  const ratio = (speed) => (best.chromium / speed).toFixed(2);
  return (
    `${best.chromium.toFixed(0)} times real time in Chromium: ${ratio(best.libmgba)} of libmgba's ` +
    `${best.libmgba}, and ${ratio(best.portable)} of the native portable core's ${best.portable}`
  );
}

// Side B is irrelay-play both times, and its clock gives both figures.
async function compareExchanges(t, browser, name) {
  const [page, { b: desktop }] = await Promise.all([
    passPlayFromPage(t, browser, name, RTT_MS),
    passPlay(t, name, { rttMs: RTT_MS }),
  ]);
  const compare = (key) =>
    `${(page.stats[key] / 1000).toFixed(2)} s against ${(desktop.stats[key] / 1000).toFixed(2)} s ` +
    `(${(page.stats[key] / desktop.stats[key]).toFixed(2)})`;
  return `the exchange takes ${compare("exchange_ms")}, and the whole play ${compare("wall_ms")}`;
}

const compare = { speed: compareSpeed, exchanges: compareExchanges }[process.argv[2]];
if (!compare) {
  console.error("usage: node tests/web/bench_player.mjs speed|exchanges");
  process.exit(2);
}
const browser = await launch();
try {
  for (const name of PAGE_PLAYS) {
    console.log(
      `${name}: ${missing(name) || (await withCleanUp((t) => compare(t, browser, name)))}`,
    );
  }
} finally {
  await browser.close();
}
