// The files that the player in the browser takes, and how it keeps a save.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { rzip, unrzip, zip } from "../files/archives.mjs";
import { bigProbe, filled, input } from "../files/saves.mjs";
import { startRelay } from "../support/harness.mjs";
import { skipSuite } from "../support/skip.mjs";
import { launch, openTab, PHONE, visit } from "./browser.mjs";
import * as steps from "./player.mjs";

const { button, choose, download, named, play, press, RAM_BYTES, rom, runFrames, sees, until } =
  steps;
const ROOM = "/r/ours?view=play";

if (steps.NO_MODULE) skipSuite(steps.NO_MODULE);

const sample = (path) => named(path.split("/").at(-1), readFileSync(input(path)));
// This ROM fills its memory with the next number, about once a second.
const scribe = rom("scribe.gbc");

// What the browser holds, read as another release would read it.
const storedGames = (page) =>
  page.evaluate(async () => {
    const result = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await result(indexedDB.open("irrelay"));
    const stores = database.transaction(["games", "roms"]);
    const [games, roms] = await Promise.all([
      result(stores.objectStore("games").getAll()),
      result(stores.objectStore("roms").count()),
    ]);
    database.close();
    return { roms, numbers: games.map(({ save }) => save?.bytes[0]) };
  });

describe("the player's files", { concurrency: 2, timeout: 280_000 }, () => {
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser.close());

  it("gives each save back in the shape and under the name in which it came", async (t) => {
    const page = await visit(t, browser, await startRelay(t), ROOM);
    const probe = named("probe.gbc", bigProbe());
    async function played(...files) {
      await play(page, files);
      await sees(page, "Changed since your last download");
      const saved = await download(page);
      await press(page, "Switch off");
      await sees(page, "Your game is ready");
      return saved;
    }

    const padded = sample("saves/padded-128k.sav");
    const archive = zip({
      "__MACOSX/._probe.gbc": Buffer.from("not a game"),
      "game/probe.gbc": probe.buffer,
      "game/read me.txt": Buffer.from("Have fun with it."),
      "game/Padded.sav": padded.buffer,
    });
    const unzipped = await played(named("no extension", archive));
    assert.equal(unzipped.name, "Padded.sav");
    assert.deepEqual(unzipped.bytes.subarray(7, 128 * 1024), padded.buffer.subarray(7));

    const compressed = await played(named("small.srm", rzip(filled(9, 32768), 12000)));
    const chunks = unrzip(compressed.bytes);
    assert.deepEqual(
      [compressed.name, chunks.map(({ length }) => length)],
      ["small.srm", [12000, 12000, 8768]],
    );
    assert.notEqual(chunks[0][1], 9, "the game's own byte");
    assert.deepEqual(Buffer.concat(chunks).subarray(7), filled(9, 32768 - 7));

    const [srm, rtc] = ["srm", "rtc"].map((end) => sample(`beside/retroarch/game.${end}`));
    const game = srm.buffer.length === RAM_BYTES ? rom("probe.gbc") : probe;
    assert.equal((await played(rtc, game, srm)).bytes.length, srm.buffer.length);
    const clock = await download(page, "Clock file");
    assert.deepEqual([clock.name, clock.bytes.length], [rtc.name, rtc.buffer.length]);
  });

  it("says what is wrong with a file, and takes a save before its game", async (t) => {
    const page = await visit(t, browser, await startRelay(t), ROOM, PHONE);
    const good = zip({ "scribe.gbc": scribe.buffer });
    const damaged = Buffer.from(good).fill(0x55, 60, 70);
    await press(page, "Play");
    await sees(page, "Choose a game first");
    for (const [files, sentence] of [
      [[rom("gate.gba")], "gate.gba is a Game Boy Advance game"],
      [[named("a.zip", good.subarray(0, 200))], "a.zip cannot be opened: it is damaged"],
      [[named("b.zip", damaged)], "b.zip cannot be opened: it is damaged"],
      [[named("c.zip", zip({ a: filled(1), b: filled(2) }))], "holds no Game Boy game"],
      [[named("d.gz", gzipSync(scribe.buffer))], "d.gz is a kind of archive"],
      [[named("e.gbc", filled(7, 32768))], "e.gbc is not a Game Boy game"],
      [[named("f.txt", "10 A 4\n20 JUMP 4\n")], "In line 2: the keys are"],
      [[named("g.keys", "10 A 4\n\0\n")], "g.keys is not a game, a save or a key script"],
      [[scribe, rom("echo.gbc")], "several games here: scribe.gbc and echo.gbc"],
    ]) {
      await choose(page, files);
      await page.getByRole("alert").getByText(sentence).waitFor();
    }
    assert.deepEqual(await storedGames(page), { roms: 0, numbers: [] });

    const wordy = Buffer.from("HELLO, WORLD\n".padEnd(RAM_BYTES, "A note.\n"));
    await choose(page, [named("mine.sav", wordy)]);
    await sees(page, "mine.sav needs its game");
    await page.evaluate(
      (bytes) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], "dropped.zip"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      [...good],
    );
    await sees(page, "the same as your file");
    await choose(page, [named("short.sav", filled(1, 100))]);
    await sees(page, "short.sav is not a save of scribe.gbc");
    assert.deepEqual(await download(page), { name: "mine.sav", bytes: wordy });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

    await press(page, "Forget");
    await press(page, "Forget it");
    await button(page, "Forget").waitFor({ state: "hidden" });
    assert.deepEqual(await storedGames(page), { roms: 0, numbers: [] });
  });

  it("keeps a save by itself, and lets only one tab write it", async (t) => {
    const relay = await startRelay(t);
    const first = await visit(t, browser, relay, "/r/one?view=play");
    await play(first, [scribe, named("s.sav", filled(10))]);
    await until(async () => (await storedGames(first)).numbers[0] > 10);

    const second = await openTab(t, first.context(), relay, "/r/two?view=play");
    await sees(second, "open in another tab");
    await play(second);
    await press(second, "Go on here");
    await sees(first, "opened in another tab, so it has stopped here");
    const [handedOver] = (await storedGames(first)).numbers;
    await until(async () => (await storedGames(first)).numbers[0] > handedOver);
    assert.equal((await storedGames(first)).numbers.length, 1);

    // A frozen tab hears nothing and says nothing. What it saves afterwards is kept apart.
    const third = await openTab(t, first.context(), relay, "/healthz");
    await third.addInitScript(() => (BroadcastChannel.prototype.postMessage = () => {}));
    await third.goto(`http://${relay.address}/r/three?view=play`);
    await play(third);
    await sees(second, "Both saves are kept");
    await runFrames(third, 10);
    const { roms, numbers } = await storedGames(first);
    assert.deepEqual([roms, numbers.length], [1, 2]);
    assert(numbers.every((number) => number > handedOver));
  });

  it("plays without storage, and says that the save has to be downloaded", async (t) => {
    const relay = await startRelay(t);
    const page = await visit(t, browser, relay, "/healthz", PHONE);
    await page.addInitScript(() => {
      IDBObjectStore.prototype.put = () => {
        throw new DOMException("full", "QuotaExceededError");
      };
    });
    await page.goto(`http://${relay.address}${ROOM}`);
    await play(page, [scribe, named("s.sav", filled(10))]);
    await runFrames(page, 30);
    await sees(page, "This browser cannot keep your save");
    await press(page, "Menu");
    await press(page, "Switch off");
    await sees(page, "Your game is ready");
    assert((await download(page)).bytes[0] > 10);
  });

  it("offers the save after the emulator has crashed", async (t) => {
    const page = await visit(t, browser, await startRelay(t), ROOM);
    await play(page, [scribe, named("s.sav", filled(10))]);
    await runFrames(page, 10);
    await page.workers()[0].evaluate(() => {
      dispatchEvent(new ErrorEvent("error", { message: "unreachable" }));
    });
    await sees(page, "The player cannot run");
    assert.equal((await download(page)).name, "s.sav");
  });

  // Never change this record: it is what visitors' browsers hold.
  it("opens what release 0.2.0 stored", async (t) => {
    const relay = await startRelay(t);
    const page = await visit(t, browser, relay, "/healthz");
    await page.evaluate(
      async (rom) => {
        const saveOf = (number) => ({
          bytes: new Uint8Array(8192).fill(number),
          unixS: 1767225600,
          checksum: number,
        });
        const request = indexedDB.open("irrelay", 1);
        request.onupgradeneeded = () => {
          request.result.createObjectStore("roms").put(Uint8Array.from(rom), "1234abcd-32768");
          request.result.createObjectStore("games", { keyPath: "id" }).put({
            ...{ id: "1-2-3-4", romId: "1234abcd-32768", romName: "old.gbc", saveName: "old.sav" },
            ...{
              save: saveOf(40),
              downloaded: 30,
              earlier: [saveOf(30)],
              claimedMs: 1767225600000,
            },
          });
        };
        await new Promise((resolve) => (request.onsuccess = resolve));
      },
      [...scribe.buffer],
    );
    await page.goto(`http://${relay.address}${ROOM}`);
    await sees(page, "not downloaded");
    await page.getByText("Earlier saves (1)").click();
    assert.deepEqual((await download(page, "Get the file")).bytes, filled(30));
    assert.deepEqual(await download(page), { name: "old.sav", bytes: filled(40) });
    await play(page);
    await until(async () => (await storedGames(page)).numbers[0] > 40);
  });
});
