// The mirror link between the player in real Chromium and its partners, 100 ms apart.
import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { make, rom as romPath } from "../play/players.mjs";
import { start, startLag, startRelay } from "../support/harness.mjs";
import { skipSuite } from "../support/skip.mjs";
import { launch, PHONE, visit } from "./browser.mjs";
import * as steps from "./player.mjs";

const { button, download, figures, play, press, rom, runFrames, saveOf, sees, until } = steps;
const ROOM = "/r/ours?view=play";
const AGREE = "Send my save and restart";
// The saves of trade.gbc: whether it has the clock, and its item. The first has confirmed already.
const [LEADS, FOLLOWS] = [Buffer.of(1, 0x40 | 11), Buffer.of(0, 22)];

if (steps.NO_MODULE) skipSuite(steps.NO_MODULE);

const delayedRelay = async (t) => startLag(t, await startRelay(t), 50);
const isRunning = (page) => until(async () => (await figures(page)).mirror === "running");

describe("the mirror link in the browser", { concurrency: 2, timeout: 280_000 }, () => {
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser.close());

  it("trades over the cable with a desktop, once the player has said yes", async (t) => {
    const relay = await delayedRelay(t);
    const page = await visit(t, browser, relay, ROOM);
    await play(page, [rom("trade.gbc"), saveOf("ann.sav", FOLLOWS)]);
    const save = make("sav", saveOf("", LEADS).buffer);
    const startDesk = () =>
      start(t, "irrelay-play", [
        ...[romPath("trade.gbc"), "--headless", "--room", relay.room("ours"), "--name", "Desk"],
        ...["--link", "mirror", "--trust", "--save", save, "--patience", 600],
      ]);
    const question = page.getByRole("dialog", { name: "Send your save to Desk?" });
    const first = startDesk();
    await question.waitFor();
    await page.keyboard.press("Enter"); // a player may be pressing Start just then
    await runFrames(page, 30);
    assert.equal((await figures(page)).link, "none");
    await press(page, "Mirror link…");
    await press(page, AGREE);
    await isRunning(page);

    // The yes was for that partner, and not for whoever comes next.
    await first.stop();
    await sees(page, "Desk has left.");
    const desk = startDesk();
    await question.waitFor();
    assert.doesNotMatch(desk.stderr, /afresh/);
    await desk.stop();
    await question.waitFor({ state: "detached" });

    await press(page, "Switch off");
    await play(page, undefined, { link: "mirror" });
    startDesk();
    await press(page, AGREE);
    await isRunning(page);
    await page.locator(".picture").click();
    await page.keyboard.press("KeyX");
    await until(async () => (await download(page)).bytes[1] === 11);
    await until(() => steps.fileHolds(save, saveOf("", Buffer.of(1, 22)).buffer));
  });

  it("asks two pages for each other's ROM by its title", async (t) => {
    const relay = await delayedRelay(t);
    const ann = await visit(t, browser, relay, ROOM);
    const bob = await visit(t, browser, relay, ROOM, PHONE);
    await play(ann, [rom("echo.gbc"), saveOf("a.sav", "ANN")], { name: "Ann" });
    await play(bob, [rom("together.gbc"), saveOf("b.sav", "BOB")], { name: "Bob" });
    await press(ann, "Use the mirror link…");
    await press(ann, AGREE);
    await press(bob, AGREE);
    await sees(ann, "Your friend plays TOGETHER");
    await sees(bob, "Your friend plays ECHO");

    const choose = async (page, file) => {
      const chooser = page.waitForEvent("filechooser");
      await button(page, "Choose the ROM…").click();
      await (await chooser).setFiles(file);
    };
    await choose(ann, saveOf("a.sav", "ANN"));
    await sees(ann, "a.sav is not a Game Boy game");
    await choose(ann, rom("sync.gb"));
    await sees(ann, "it is not the ROM that your friend plays");
    await choose(ann, rom("together.gbc"));
    await choose(bob, rom("echo.gbc"));
    await Promise.all([isRunning(ann), isRunning(bob)]);
    await sees(ann, "Mirror, without the guard");
    await press(ann, "Put the guard back");
    await until(async () => (await figures(bob)).link === "none");
  });
});
