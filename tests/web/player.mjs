// Steps that the tests of the player in the browser share.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build } from "../support/harness.mjs";
import { PATIENCE_MS } from "./browser.mjs";

export const RAM_BYTES = 8192;
export const NO_MODULE =
  !existsSync(join(build, "client/browser/irrelay.wasm")) &&
  "this build has no player for the browser";

export const named = (name, contents) => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(contents),
});
export const rom = (name) => named(name, readFileSync(join(build, "roms", name)));
export const saveOf = (name, start) => named(name, Buffer.concat([Buffer.from(start)], RAM_BYTES));

// Our Mystery Gift program, under a title that the endpoint knows, so that it is guarded.
export function giftRom() {
  const { buffer } = rom("gift.gb");
  buffer.write("PM_CRYSTAL", 0x134);
  buffer[0x14d] = buffer.subarray(0x134, 0x14d).reduce((sum, byte) => sum - byte - 1, 0);
  return named("gift.gbc", buffer);
}

// That program's save holds its own records, those received, a count of errors and a flag.
const records = (player, party) =>
  Buffer.concat([Buffer.from(player.padEnd(40, "0") + party, "hex")], 58);
export const KRIS = records("0112348a9188925050505050505003010b", "059b212b0000ff");
export const ETHAN = records("01beef849387808d505050505050110000", "0e9e0a2b63370910211c1000ff");
export const afterGift = (own, received) =>
  Buffer.concat([own, received, Buffer.of(0, 1)], RAM_BYTES);

export const fileHolds = (path, bytes) => readFileSync(path).equals(bytes);

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const press = (page, name) => button(page, name).click();
export const sees = (page, text) => page.getByText(text).locator("visible=true").first().waitFor();
export const choose = (page, files) => page.getByLabel("Game and save").setInputFiles(files);

// Polls from outside, since the page's policy forbids the code that a driver would put into it.
export async function until(condition) {
  for (const limit = Date.now() + PATIENCE_MS; !(await condition()); await sleep(50)) {
    assert(Date.now() < limit, `never true: ${condition}`);
  }
}

// What the console tells of itself: `frames` and `link`.
export const figures = (page) =>
  page.evaluate(() => ({ ...document.querySelector(".handheld").dataset }));

export async function runFrames(page, count) {
  const frames = async () => Number((await figures(page)).frames ?? 0);
  const end = (await frames()) + count;
  await until(async () => (await frames()) >= end);
}

// Chooses the files, if there are any, and switches on.
export async function play(page, files, { name, link, waits } = {}) {
  if (files) await choose(page, files);
  if (name) await page.getByLabel("Your name").fill(name);
  if (link || waits) await page.getByText("Options").click();
  if (link) await page.getByRole("combobox").selectOption(link);
  if (waits) await page.getByRole("checkbox").check();
  await press(page, "Play");
}

export async function download(page, label = "Download save") {
  const [saved] = await Promise.all([page.waitForEvent("download"), press(page, label)]);
  return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
}

// The colours at the middles of the 8 by 8 cells of one of the demo's cards, as one string.
export const cardAt = (page, column) =>
  page.evaluate((column) => {
    const context = document.querySelector(".picture canvas").getContext("2d");
    const { data } = context.getImageData(column * 8, 24, 64, 64);
    return Array.from({ length: 64 }, (_, cell) => {
      const at = 4 * (((cell >> 3) * 8 + 4) * 64 + (cell % 8) * 8 + 4);
      return data.slice(at, at + 3).join();
    }).join(" ");
  }, column);
export const ownCard = (page) => cardAt(page, 1);
export const receivedCard = (page) => cardAt(page, 11);
