// The real window, on a virtual X server.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inflateSync } from "node:zlib";
import { run, start, startRelay } from "../support/harness.mjs";
import { skipSuite, tool } from "../support/skip.mjs";
import { file, make, rom, startPlayer, until } from "./players.mjs";

const [WIDTH, HEIGHT, STATUS_HEIGHT] = [160, 144, 16];
const [xvfb, xdotool] = ["Xvfb", "xdotool"].map(tool);
if (!xvfb || !xdotool) skipSuite("needs Xvfb and xdotool");

function predict(filter, left, up, corner) {
  const distance = (value) => Math.abs(left + up - corner - value);
  const paeth = [left, up, corner].reduce((a, b) => (distance(b) < distance(a) ? b : a));
  return [0, left, up, (left + up) >> 1, paeth][filter];
}

// The red, green and blue bytes of one of our screenshots.
function readPng(path) {
  const png = readFileSync(path);
  const chunks = [];
  for (let at = 8; at < png.length; at += 12 + png.readUInt32BE(at)) {
    const data = png.subarray(at + 8, at + 8 + png.readUInt32BE(at));
    if (png.toString("latin1", at + 4, at + 8) === "IDAT") chunks.push(data);
  }
  const [rows, stride] = [inflateSync(Buffer.concat(chunks)), 3 * WIDTH];
  const rgb = Buffer.alloc(stride * HEIGHT);
  for (let at = 0; at < rgb.length; at++) {
    const [x, y] = [at % stride, Math.floor(at / stride)];
    const before = (offset) => (x >= 3 ? (rgb[at - offset - 3] ?? 0) : 0);
    const guess = predict(rows[y * (stride + 1)], before(0), rgb[at - stride] ?? 0, before(stride));
    rgb[at] = rows[at + y + 1] + guess;
  }
  return rgb;
}

async function headlessPicture(name, keys) {
  const png = make("png", "");
  const args = ["--headless", "--no-save", "--frames", 60, "--keys", make("keys", keys)];
  assert.equal((await run("irrelay-play", [rom(name), ...args, "--screenshot", png])).status, 0);
  return readPng(png);
}

// Opens a player's window in the corner of a screen of its own.
async function openWindow(t, name, args = []) {
  const folder = `${make("screen", "")}.d`;
  mkdirSync(folder);
  const screenArgs = ["-screen", 0, "800x600x24", "-fbdir", folder, "-nolisten", "tcp"];
  const screen = start(t, xvfb, ["-displayfd", 1, ...screenArgs]);
  const env = {
    ...process.env,
    DISPLAY: `:${(await screen.says(/^(\d+)\n/))[1]}`,
    ...{ SDL_VIDEODRIVER: "x11", SDL_RENDER_DRIVER: "software", SDL_FRAMEBUFFER_ACCELERATION: "0" },
    ...{ SDL_AUDIODRIVER: "disk", SDL_DISKAUDIOFILE: join(folder, "sound") },
    ASAN_OPTIONS: "detect_leaks=0", // Xlib keeps what it allocates
  };
  const player = start(t, "irrelay-play", [rom(name), "--no-save", "--scale", 2, ...args], { env });
  const x = (...words) => execFileSync(xdotool, words.map(String), { env, encoding: "utf8" });
  const id = x("search", "--sync", "--onlyvisible", "--name", " - irrelay-play").trim();
  x("windowmove", "--sync", id, 0, 0, "windowfocus", "--sync", id);

  // One pixel in `scale` each way, from an area of the screen.
  function grab(scale, top = 0, height = HEIGHT) {
    const dump = readFileSync(join(folder, "Xvfb_screen0"));
    const [origin, stride] = [
      dump.readUInt32BE(0) + 12 * dump.readUInt32BE(76),
      dump.readUInt32BE(48),
    ];
    const pixels = Array.from({ length: WIDTH * height }, (_, n) => {
      const at = origin + (top + Math.floor(n / WIDTH) * scale) * stride + (n % WIDTH) * scale * 4;
      return [dump[at + 2], dump[at + 1], dump[at]];
    });
    return Buffer.from(pixels.flat());
  }
  return {
    ...{ player, x, id, grab },
    shows: (picture, scale) => until(player, () => grab(scale).equals(picture)),
    titled: (pattern) => until(player, () => pattern.test(x("getwindowname", id))),
    sound: () => readFileSync(env.SDL_DISKAUDIOFILE),
  };
}

test("the window shows the game, takes keys, plays sound, grows and closes", async (t) => {
  const idle = await headlessPicture("together.gbc", "");
  const calling = await headlessPicture("together.gbc", "20 A 4");
  assert(idle[2] > idle[0] && calling[0] > calling[2], "the ground turns from blue to amber");

  const window = await openWindow(t, "together.gbc");
  await window.shows(idle, 2);
  window.x("key", "x");
  await window.shows(calling, 2);
  assert(window.grab(1, 2 * HEIGHT, STATUS_HEIGHT).includes(210), "the status line has text");
  await window.titled(/TOGETHER \| playing alone/);
  await until(window.player, () => window.x("key", "x") || new Set(window.sound()).size > 50);

  window.x("windowsize", window.id, 3 * WIDTH, 3 * HEIGHT + STATUS_HEIGHT, "key", "z");
  await window.shows(idle, 3);
  window.x("key", "ctrl+q");
  await window.player.succeeds();
});

test("the status says who is here and whom we wait for, and a pause is announced", async (t) => {
  const url = (await startRelay(t)).room("test");
  const window = await openWindow(t, "echo.gbc", [
    "--room",
    url,
    "--name",
    "ANN",
    "--patience",
    600,
  ]);
  await window.titled(/nobody else is here yet/);
  const bob = startPlayer(t, "echo.gbc", url, "BOB", { args: ["--patience", 2] });
  await window.titled(/with BOB \| rollback \| relay \d+ ms/);
  window.x("key", "p");
  await window.titled(/paused/);
  await bob.says(/ANN has paused/);
  window.x("key", "p");
  await bob.says(/ANN is back/);
  bob.child.kill("SIGSTOP");
  await window.titled(/waiting for BOB/).finally(() => bob.child.kill("SIGCONT"));
  await bob.stop();
  await window.player.says(/BOB has left/);
});

test("a game that has been played for a while restarts only on Ctrl+R", async (t) => {
  const url = (await startRelay(t)).room("test");
  const mirror = ["--link", "mirror", "--trust", "--patience", 600];
  const keys = ["--keys", make("keys", "20 B 4")];
  const window = await openWindow(t, "echo.gbc", [
    "--room",
    url,
    ...mirror,
    ...keys,
    "--wait-for",
    2,
  ]);
  await startPlayer(t, "echo.gbc", url, "BOB", { args: [...mirror, "--frames", 610] }).succeeds();

  const cat = startPlayer(t, "echo.gbc", url, "CAT", { args: mirror });
  await window.titled(/Ctrl\+R/);
  await cat.says(/has to save and restart/);
  assert.doesNotMatch(cat.stderr, /afresh/);
  window.x("key", "ctrl+r");
  await cat.says(/started every game afresh/);
  await window.titled(/with CAT \| mirror/);
});

test("without a display it says what to do", async () => {
  const env = { PATH: process.env.PATH, XDG_RUNTIME_DIR: file(""), ASAN_OPTIONS: "detect_leaks=0" };
  const args = [rom("echo.gbc"), "--no-save", "--frames", 1];
  const { status, stderr } = await run("irrelay-play", args, { env });
  assert.match(stderr, /cannot open a window.*--headless/);
  assert.equal(status, 1);
});
