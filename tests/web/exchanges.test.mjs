// Exchanges from the player in real Chromium, through a real irrelayd, with partners 100 ms apart.
import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { playRom } from "../models/player.mjs";
import { make } from "../play/players.mjs";
import { start, startLag, startRelay } from "../support/harness.mjs";
import { skipSuite } from "../support/skip.mjs";
import { join, TYPE } from "../support/wire.mjs";
import { launch, openTab, PHONE, visit } from "./browser.mjs";
import * as steps from "./player.mjs";

const { afterGift, button, download, ETHAN, figures, giftRom, KRIS, named, ownCard } = steps;
const { play, press, receivedCard, rom, runFrames, saveOf, sees, until } = steps;
const ROOM = "/r/ours?view=play";
const APART_MS = 100;

if (steps.NO_MODULE) skipSuite(steps.NO_MODULE);

const delayedRelay = async (t) => startLag(t, await startRelay(t), APART_MS / 2);
const isOn = (page, link) => until(async () => (await figures(page)).link === link);
const downloads = (page, bytes) => until(async () => (await download(page)).bytes.equals(bytes));

function desktopGift(t, relay, own, args = []) {
  const save = make("sav", saveOf("", own).buffer);
  const player = start(t, "irrelay-play", [
    ...[make("gbc", giftRom().buffer), "--headless", "--room", relay.room("ours")],
    ...["--name", "Desk", "--save", save, "--patience", 600, ...args],
  ]);
  player.saves = (bytes) => until(() => steps.fileHolds(save, bytes));
  return player;
}

describe("the player in the browser", { concurrency: 2, timeout: 280_000 }, () => {
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser.close());

  it("gives a gift from page to page, whose save outlasts the tab", async (t) => {
    const relay = await delayedRelay(t);
    const kris = await visit(t, browser, relay, ROOM);
    const ethan = await visit(t, browser, relay, ROOM, PHONE);
    await play(kris, [giftRom(), saveOf("Kris's game.sav", KRIS)], { name: "Kris" });
    await sees(kris, "Waiting for your friend");
    await play(ethan, [saveOf("e.SAV", ETHAN), giftRom()], { name: "Ethan" });
    await Promise.all([isOn(kris, "stand-in"), isOn(ethan, "stand-in")]);
    await sees(kris, "Ethan is here");
    await sees(kris, /\d+ ms to the relay and back/);

    // The finger starts it, while the other side watches the signal.
    await press(kris, "Watch the signal");
    await sees(kris, "1 watcher");
    await button(ethan, "A").tap();
    await sees(ethan, "The exchange is complete");
    // The list draws only its last rows, and later units may have pushed this one out of them.
    await kris.getByLabel("Filter the units").fill("offers");
    await sees(kris, /KRIS offers/);
    await press(kris, "Game");
    await sees(kris, "Exchanged gifts with ETHAN");
    await sees(kris, "Download it to keep it safe");
    await downloads(ethan, afterGift(ETHAN, KRIS));
    const expected = { name: "Kris's game.sav", bytes: afterGift(KRIS, ETHAN) };
    await downloads(kris, expected.bytes);
    await sees(kris, "the same as your file");

    // A page that is loaded again takes its own seat back. A third seat would end the stand-in.
    await kris.reload();
    assert.deepEqual(await download(kris), expected);
    await play(kris);
    await isOn(kris, "stand-in");
    assert.equal(await kris.locator(".people > li").count(), 2);

    const next = await openTab(t, kris.context(), relay, "/r/another?view=play");
    await kris.close();
    assert.deepEqual(await download(next), expected);
    await next.getByText("Earlier saves (1)").click();
    assert.deepEqual((await download(next, "Get the file")).bytes, saveOf("", KRIS).buffer);
  });

  it("gives a gift to a desktop, and joins again after the relay has refused it", async (t) => {
    const relay = await delayedRelay(t);
    const page = await visit(t, browser, relay, ROOM);
    const crowd = [];
    for (let seat = 0; seat < 4; seat++) crowd.push(await join(t, relay.room("ours")));
    await play(page, [giftRom(), saveOf("kris.sav", KRIS)]);
    await sees(page, "You are not in the room");
    await runFrames(page, 10);
    crowd.forEach((member) => member.send(TYPE.BYE));
    await Promise.all(crowd.map((member) => member.closed));

    const desk = desktopGift(t, relay, ETHAN);
    await desk.says(/joined/);
    await press(page, "Join again");
    await isOn(page, "stand-in");
    await page.keyboard.press("KeyX");
    await desk.saves(afterGift(ETHAN, KRIS));
    await downloads(page, afterGift(KRIS, ETHAN));
  });

  it("swaps the demo's cards on the rollback link, by finger and by key", async (t) => {
    const relay = await delayedRelay(t);
    const desktop = await visit(t, browser, relay, "/");
    await press(desktop, "Try the demo");
    await play(desktop, undefined, { name: "Ann" });
    const link = await desktop.locator(".invitation code").textContent();
    const phone = await visit(t, browser, relay, link.split(relay.address)[1], PHONE);
    await play(phone);
    await Promise.all([isOn(desktop, "rollback"), isOn(phone, "rollback")]);
    await Promise.all([runFrames(desktop, 30), runFrames(phone, 30)]);

    // Each paints a different cell of the same picture.
    const blank = (await ownCard(desktop)).split(" ");
    const painted = async (page) =>
      (await ownCard(page)).split(" ").flatMap((cell, at) => (cell === blank[at] ? [] : [at]));
    await desktop.getByRole("button", { name: /^Key for A:/ }).click();
    await desktop.keyboard.press("KeyK");
    await desktop.locator(".picture").click();
    for (const key of ["ArrowRight", "ArrowRight", "KeyK"]) await desktop.keyboard.press(key);
    for (const key of ["Down", "Left", "A"]) await button(phone, key).tap();
    await until(async () => `${await painted(desktop)} ${await painted(phone)}` === "2 15");

    await desktop.evaluate(() => {
      const { start } = AudioBufferSourceNode.prototype;
      AudioBufferSourceNode.prototype.start = function (...times) {
        globalThis.hasSounded ||= this.buffer.getChannelData(0).some((sample) => sample > 0.02);
        start.apply(this, times);
      };
    });
    await desktop.keyboard.press("Enter");
    await until(async () => (await receivedCard(phone)) === (await ownCard(desktop)));
    await until(async () => (await receivedCard(desktop)) === (await ownCard(phone)));

    await until(async () => {
      await desktop.keyboard.press("KeyZ"); // each colour has its note
      return desktop.evaluate(() => globalThis.hasSounded);
    });

    await press(desktop, "Switch off");
    await sees(phone, "Ann has left.");
  });

  it("saves what it hears on the rollback link, from a page and from a desktop", async (t) => {
    const relay = await delayedRelay(t);
    const hears = (page, name) =>
      until(async () => (await download(page)).bytes.toString("latin1", 256, 259) === name);
    const calls = named("calls.txt", "20 A 4\n");
    const [ann, bob] = [await visit(t, browser, relay, ROOM), await visit(t, browser, relay, ROOM)];
    await play(ann, [rom("echo.gbc"), saveOf("a.sav", "ANN")]);
    await play(bob, [rom("echo.gbc"), saveOf("b.sav", "BOB"), calls], { waits: true });
    await sees(ann, "Download it to keep it safe");
    await Promise.all([hears(ann, "BOB"), hears(bob, "ANN")]);
    await press(bob, "Switch off");
    await isOn(ann, "none");

    const options = { saved: Buffer.from("CAT"), keys: "20 A 4", args: ["--patience", 600] };
    await playRom(t, "echo.gbc", relay.room("ours"), options).saves(Buffer.from("ANN"), 256);
    await hears(ann, "CAT");
  });

  it("asks before it does without the guard, and asks again for the next partner", async (t) => {
    const relay = await delayedRelay(t);
    const trusting = ["--link", "rollback", "--trust"];
    const desk = desktopGift(t, relay, ETHAN, trusting);
    const page = await visit(t, browser, relay, ROOM);
    await play(page, [giftRom(), saveOf("kris.sav", KRIS)]);
    const question = page.getByRole("dialog", { name: "Do you trust Desk with your save?" });
    await question.waitFor();
    await page.keyboard.press("Enter"); // a player may be pressing Start just then
    await sees(page, "You cannot exchange yet");
    await runFrames(page, 30);
    assert.equal((await figures(page)).link, "none");

    await press(page, "Decide…");
    await press(page, "Yes, I trust them");
    await sees(page, "Rollback, without the guard");
    await page.keyboard.press("KeyX");
    await desk.saves(afterGift(ETHAN, KRIS));
    await downloads(page, afterGift(KRIS, ETHAN));

    await desk.stop();
    desktopGift(t, relay, ETHAN, trusting);
    await question.waitFor();
    assert.equal((await figures(page)).link, "none");
  });
});
