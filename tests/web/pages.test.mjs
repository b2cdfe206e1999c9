// The monitor in real Chromium, against a real irrelayd.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, describe, it } from "node:test";
import { gateRecord, startGba } from "../consoles/gba/gba.mjs";
import { playRom } from "../models/player.mjs";
import { capture, jsonLines, root, run, scratch, start, startRelay } from "../support/harness.mjs";
import { CAN, join } from "../support/wire.mjs";
import { launch, PHONE, visit } from "./browser.mjs";
import { NO_MODULE } from "./player.mjs";

const file = scratch();
const gift = capture("mg-basic-a-starts.edges");
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const sees = (page, text) => page.getByText(text).locator("visible=true").first().waitFor();
const unit = (page, text) => page.getByRole("listbox").getByRole("option", { name: text });

// Plays a capture to a partner who only listens.
async function play(t, url, path = gift, args = []) {
  await join(t, url, { name: "listener", abilities: CAN.INFRARED });
  await start(t, "irrelay", ["send", url, path, ...args]).succeeds();
}

// What a file says, with times from its first unit.
async function unitsOf(path) {
  const units = jsonLines((await run("irrelay", ["decode", "--json", path])).stdout);
  const origin = units[0].t_ns;
  return units.map((u) => ({ ...u, t_ns: u.t_ns - origin, end_ns: u.end_ns - origin }));
}

async function download(page, format) {
  await page.getByText("Download", { exact: true }).click();
  const saving = page.waitForEvent("download");
  await press(page, `Everything as ${format}`);
  const path = file((await saving).suggestedFilename());
  await (await saving).saveAs(path);
  return path;
}

const drop = (page, name, text) =>
  page.evaluate(
    ([name, text]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    [name, text],
  );

describe("the monitor", { concurrency: 2, timeout: 280_000 }, () => {
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser.close());

  it("shows a Mystery Gift, live and to a late watcher, and saves it", async (t) => {
    const relay = await startRelay(t);
    const live = await visit(t, browser, relay, "/r/gift");
    await sees(live, "The room is empty");
    await play(t, relay.room("gift"));
    const late = await visit(t, browser, relay, "/r/gift", PHONE);
    const expected = await unitsOf(gift);
    for (const page of [live, late]) {
      await sees(page, `${expected.length} units`);
      await unit(page, "KRIS offers a decoration").waitFor();
      await unit(page, "ETHAN offers a decoration").waitFor();
      const last = page.locator(`[aria-posinset="${expected.length}"]`);
      await last.evaluate(async (row) => {
        const bottomOf = (element) => element.getBoundingClientRect().bottom;
        while (bottomOf(row) > bottomOf(row.closest(".list")) + 1)
          await new Promise(requestAnimationFrame);
      });
    }
    assert.deepEqual(await unitsOf(await download(live, ".edges")), expected);
    assert.deepEqual(await unitsOf(await download(late, "VCD")), expected);

    await live.getByRole("searchbox").fill("kris offers");
    await sees(live, `1 of ${expected.length} units`);
    await unit(live, "KRIS").click();
    await sees(live, "01 12 34 8a 91 88 92");
    await sees(live, /^6\d\.\d+ ms across/); // the block of 48 ms, with its margins
    await sees(live, "Go live");
  });

  it("names the link and its reason, and marks the guard's refusal", async (t) => {
    const relay = await startRelay(t);
    const page = await visit(t, browser, relay, "/r/cards");
    await sees(page, "The room is empty");
    const keys = Array.from({ length: 500 }, (_, i) => `${30 + 120 * i} A 3\n`).join("");
    const url = relay.room("cards");
    playRom(t, "pop.gbc", url, { saved: Buffer.alloc(16, 3), args: ["--name", "Forger"] });
    playRom(t, "pop.gbc", url, { saved: Buffer.alloc(16), keys });
    await sees(page, "stand-in linkBoth seats have a stand-in for the Trading Card Game.");
    await page.getByRole("region", { name: "Seats" }).getByText("can rewind").nth(1).waitFor();
    await page.getByRole("img", { name: /^Round trip: at most/ }).waitFor();
    await page.getByLabel("Which units").selectOption("Errors");
    await unit(page, /⚠.*unterminated/)
      .first()
      .waitFor();
  });

  it("shows markup in a name as text", async (t) => {
    const relay = await startRelay(t);
    const name = `<img src=x onerror="document.title='x'">`;
    await join(t, relay.room("trap"), { name, protocol: "<b>bold</b>" });
    for (const path of ["/r/trap", "/"]) {
      const page = await visit(t, browser, relay, path);
      await sees(page, name);
      assert.equal(await page.locator("main img, main b").count(), 0);
    }
  });

  it("says when it is offline, and recovers from a restart", async (t) => {
    const first = await startRelay(t);
    const page = await visit(t, browser, first, "/r/again");
    await sees(page, "Live");
    await play(t, first.room("again"), capture("tcg-pop-lone.edges"));
    await sees(page, "120 edges");
    await first.stop("SIGKILL");
    await sees(page, "Offline");
    await sees(page, "Trying again");

    const second = await startRelay(t, ["--listen", first.address]);
    await play(t, second.room("again"));
    await sees(page, "Live");
    await unit(page, "ETHAN offers").waitFor();
    await sees(page, "4,712 edges");
    assert.equal(await page.getByRole("alert").locator("visible=true").count(), 0);
  });

  it("makes a private room, whose links open only what they should", async (t) => {
    const relay = await startRelay(t, ["--operator-token", "sesame"]);
    await join(t, relay.room("strangers"));
    const page = await visit(t, browser, relay, "/");
    await press(page, "Make a room");
    const copyable = (title) => page.locator(".copyable", { hasText: title }).locator("code");
    const path = async (title) => (await copyable(title).textContent()).split(relay.address)[1];
    const [watcher, feeder] = [await path("For a watcher"), await path("For a chip feeder")];
    const [, url] = /^irrelay record '(.*)'/.exec(await copyable("Record").textContent());
    start(t, "irrelay", ["record", url, file("private.edges"), "--name", "Lyra"]);

    await sees(page, "Are you this relay's operator?");
    assert.equal(await page.getByText("strangers").count(), 0);
    await page.getByText("Are you this relay's operator?").click();
    await page.getByLabel("Operator's token").locator("visible=true").fill("sesame");
    await press(page, "Show all rooms");
    await sees(page, "strangers");
    await sees(page, "Healthy");

    const guest = await visit(t, browser, relay, watcher);
    await sees(guest, "Lyra is waiting for a partner.");
    await guest.goto(`http://${relay.address}${feeder}`);
    await sees(guest, "No game is listening yet");
    await press(guest, "Monitor");
    await sees(guest, "That key does not open this room for this role");
  });

  it("opens dropped captures, asks what is unclear, and measures", async (t) => {
    const relay = await startRelay(t);
    const page = await visit(t, browser, relay, "/");
    await drop(page, "bad.edges", "0 A 1\n5 A 7\n");
    await sees(page, "line 2: '7' is not a level");

    const rows = ["0,0,1", "0.001,1,1", "0.002,0,0", "0.002126,0,1", "0.002732,0,0", "0.003,0,1"];
    await drop(page, "two.csv", ["Time [s],Clock,IR & light", ...rows].join("\n"));
    await page.getByLabel("Side A").selectOption("IR & light");
    await press(page, "Show");
    await sees(page, "'IR & light' rests high");
    await sees(page, "4 edges");
    for (const key of [".", "Enter"]) await page.getByRole("application").press(key);
    await sees(page, "at 0.002000 s · light for 126 µs, period 732 µs");
    for (const key of [".", "."]) await page.getByRole("application").press(key);
    await sees(page, "732 µs between cursors");

    await drop(
      page,
      "cut.edges",
      readFileSync(capture("tcg-pop-fail-partner-vanishes.edges"), "utf8"),
    );
    await page.getByLabel("Which units").selectOption("Errors");
    await unit(page, "⚠").waitFor();

    const log = `${root}/tests/gate-vectors/edge-cases.txt`;
    await drop(page, "gate.txt", readFileSync(log, "utf8"));
    await unit(page, "chip 3").first().waitFor();
    assert.deepEqual(await unitsOf(await download(page, "VCD")), await unitsOf(log));
  });

  it("gives a chip to a GBA, by touch and by keyboard", async (t) => {
    const relay = await startRelay(t);
    const player = startGba(t, "gate.gba", relay.room("gate"));
    const page = await visit(t, browser, relay, "/r/gate?view=gate", PHONE);
    await sees(page, "Chips go to the game in seat A.");
    const read = (chip) =>
      page.locator(".log li", { hasText: `${chip}Read by the game` }).waitFor();

    await page.getByRole("button", { name: "Chip 12", exact: true }).tap();
    await read(12);
    await page.getByLabel("Name of this chip").fill("Sword");
    await press(page, "☆ Keep in folder");

    await page.getByLabel("Hold chips").check();
    await page.getByLabel("Chip number or name").fill("0x130");
    await page.keyboard.press("Enter");
    await read(304);
    await sees(page, "Take it out");
    await page.keyboard.press("Escape");
    await page.getByText("Take it out").waitFor({ state: "hidden" });

    await page.reload();
    await sees(page, "Chips go to the game");
    await page.getByRole("region", { name: "Folder" }).getByText("Sword").tap();
    await read(12);
    const saved = await player.saves((now) => gateRecord(now).chips.length >= 3);
    assert.deepEqual(gateRecord(saved).chips, [12, 304, 12]);
  });

  it("shows a cable's words, and lists each event of a trade once", async (t) => {
    const relay = await startRelay(t);
    const page = await visit(t, browser, relay, "/r/club");
    await sees(page, "Nobody is seated");
    for (const seat of ["A", "B"]) start(t, "pokemon_gba_console", [relay.room("club"), seat]);
    await page.getByLabel("Filter the units").fill("has");
    await unit(page, "ALICE has SPARKY").first().waitFor();
    await page.getByLabel("Filter the units").fill("card");
    await unit(page, "BORIS shows a trainer card").first().waitFor();
    assert.equal(await unit(page, "BORIS shows a trainer card").count(), 1);

    for (const key of ["Home", "."]) await page.getByRole("application").press(key);
    await sees(page, /· words [0-9A-F]{4} [0-9A-F]{4}$/);
  });

  it("drives a Zoids toy", async (t) => {
    const relay = await startRelay(t);
    const watch = start(t, "irrelay", ["watch", relay.room("toy"), "--json"]);
    const toy = start(t, "irrelay", [
      "record",
      relay.room("toy"),
      file("toy.edges"),
      "--idle",
      0.5,
    ]);
    await toy.says(/joined room/);
    const page = await visit(t, browser, relay, "/r/toy?view=zoids");
    await press(page, "Take a seat");
    await sees(page, "Commands go to seat A.");
    await page.getByLabel("Which toy").selectOption("2");
    await press(page, "Forward");
    await toy.succeeds();
    const commands = (await unitsOf(file("toy.edges"))).map(({ data, ok }) => `${data} ${ok}`);
    assert.deepEqual([...new Set(commands)], ["0aa1 true"]);
    await page.keyboard.press("f");
    await watch.says(/"data":"0a0b"/);
  });

  it("says what is missing from a relay that was built without the player", async (t) => {
    const page = await visit(t, browser, await startRelay(t), "/r/bare");
    if (!NO_MODULE)
      await page.context().route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
    await press(page, "Game");
    await sees(page, /built without the player.*wasi-libc/);
    assert.equal(await page.getByRole("button", { name: "Play" }).count(), 0);
  });

  it("is a toy for another seat", async (t) => {
    const relay = await startRelay(t);
    const watch = start(t, "irrelay", ["watch", relay.room("toys"), "--json"]);
    const game = start(t, "mystery_gift_console", [relay.room("toys"), "ethan", "rewinds"]);
    const page = await visit(t, browser, relay, "/r/toys?view=toys");
    await page.getByLabel("Watts").fill("999");
    await press(page, "Give watts");
    await sees(page, "Gave Rare Candy.");
    await game.succeeds();
    await start(t, "irrelay", ["record", relay.room("toys"), file("toys.edges")]).says(/joined/);
    await page.getByLabel("Character").fill("70");
    await press(page, "Transform");
    await watch.says(/"protocol":"full-changer".*"data":"46"/);
  });

  it("fits a phone, and names every control", async (t) => {
    const relay = await startRelay(t);
    await play(t, relay.room("small"), capture("mg-lone.edges"), ["--name", "W".repeat(48)]);
    const page = await visit(t, browser, relay, "/", PHONE);
    const check = async (name) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, name);
      const tree = await page.locator("body").ariaSnapshot();
      assert.doesNotMatch(tree, /- (button|link|textbox|searchbox|combobox|checkbox|img)(:|$)/m);
    };
    await press(page, "Make a room");
    await sees(page, "Your room is ready");
    await check("front");
    await page.goto(`http://${relay.address}/r/small`);
    await unit(page, "hello").first().click();
    for (const view of ["Game", "Monitor", "Chip Gate", "Zoids", "Toys", "Invite"]) {
      await press(page, view);
      await check(view);
    }
  });
});
