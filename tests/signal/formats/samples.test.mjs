// Other people's files, which are not ours to ship. IRRELAY_SAMPLES names their folder, and
// docs/develop/testing.md says where each comes from. What each should hold is worked out here from the
// text, independently of the readers.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { jsonLines, run, scratch } from "../../support/harness.mjs";
import { skipSuite } from "../../support/skip.mjs";

const folder = process.env.IRRELAY_SAMPLES;
if (!folder) skipSuite("IRRELAY_SAMPLES does not name a folder of signal files");

const file = scratch();
const text = (name) => readFileSync(join(folder, name), "utf8");
const gaps = (times) => times.slice(1).map((time, i) => Number(time - times[i]));

// The nanoseconds between the edges of a file.
async function intervals(path, ...flags) {
  const { status, stdout, stderr } = await run("irrelay", ["convert", path, "-", ...flags]);
  assert.equal(status, 0, stderr);
  return gaps([...stdout.matchAll(/^(\d+) A/gm)].map((match) => BigInt(match[1])));
}

// It reads as expected, also through every written format, and is not taken for a game.
async function check(name, flags, expected) {
  const path = join(folder, name);
  assert(expected.length > 0);
  assert.deepEqual(await intervals(path, ...flags), expected);
  for (const [extension, stepNs] of Object.entries({ vcd: 0, mode2: 1e3, ir: 1e3, hex: 26296 })) {
    const copy = file(`copy.${extension}`);
    assert.equal((await run("irrelay", ["convert", path, copy, ...flags])).status, 0);
    const again = await intervals(copy);
    assert.equal(again.length, expected.length);
    again.forEach((ns, i) => assert(Math.abs(ns - expected[i]) <= stepNs, `${extension} ${i}`));
  }
  const { stdout } = await run("irrelay", ["decode", "--json", path, ...flags]);
  assert.deepEqual([...new Set(jsonLines(stdout).map((unit) => unit.protocol))], ["raw"]);
}

async function asks(name, flag, choices) {
  const { status, stdout, stderr } = await run("irrelay", ["decode", join(folder, name)]);
  assert.deepEqual([status, stdout], [1, ""]);
  for (const word of [flag, ...choices]) assert(stderr.includes(word), `${word}: ${stderr}`);
}

// The times at which a one-character identifier changes its level.
function vcdChanges(name, id, tickNs) {
  const times = [];
  let now = 0;
  let level;
  for (const word of text(name).split("$enddefinitions")[1].split(/\s+/)) {
    if (word[0] === "#") now = Number(word.slice(1)) * tickNs;
    if (word !== `0${id}` && word !== `1${id}`) continue;
    if (level && word !== level) times.push(now);
    level = word;
  }
  return times;
}

test("mode2 with time-outs", async () => {
  const durations = [];
  for (const [, keyword, us] of text("power.log").matchAll(/(\w+) (\d+)/g)) {
    if ((keyword === "pulse") === (durations.length % 2 === 0)) durations.push(us * 1e3);
    else durations[durations.length - 1] += us * 1e3;
  }
  await check("power.log", [], durations.slice(0, -1));
});

for (const name of ["Roboraptor.ir", "Kaleidescape_Strato_V.ir"]) {
  test(name, async () => {
    const signals = [...text(name).matchAll(/name: (.*)\ntype: raw\n.*\n.*\ndata: (.*)/g)];
    await asks(
      name,
      "--signal",
      signals.map((signal) => signal[1]),
    );
    for (const [, signal, data] of signals) {
      const expected = data.split(" ").map((us) => us * 1e3);
      await check(name, ["--signal", signal], expected);
    }
  });
}

test("VCD of a television's remote", () =>
  check("samsung-tv.vcd", [], gaps(vcdChanges("samsung-tv.vcd", "!", 25e3))));

test("VCD of sixteen channels", async () => {
  const name = "chronovu_la16_spiflash_read16.vcd";
  await asks(name, "--channel", ["Channel_0", "Channel_1", "Channel_3"]);
  const expected = gaps(vcdChanges(name, "0", 1));
  assert.deepEqual(await intervals(join(folder, name), "--channel", "Channel_0"), expected);
});

test("Saleae CSV with dates", async () => {
  await asks("digital.csv", "--channel", ["SER", "CLK", "RCK"]);
  const rows = [...text("digital.csv").matchAll(/:\d\d\.(\d{9})\+00:00,\d,\d,(\d)/g)];
  const changes = rows.filter((row, i) => i > 0 && row[2] !== rows[i - 1][2]);
  const expected = gaps(changes.map((row) => Number(row[1])));
  assert.deepEqual(await intervals(join(folder, "digital.csv"), "--channel", "RCK"), expected);
});
