// What the tests of the bridges share.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, scratch, start, startLag, startRelay } from "../support/harness.mjs";

export const file = scratch();
export const helper = (path) => join(build, "tests", path);
export const order = (program, line) => program.child.stdin.write(`${line}\n`);

let names = 0;
export const unique = (suffix) => file(`${names++}${suffix}`);

// A room on a relay of its own, in which any two endpoints are `rttMs` apart.
export async function startRoom(t, rttMs = 0) {
  // Some tests stop the line, and a busy machine must not turn that into a lost seat.
  const relay = await startRelay(t, ["--silence", 120]);
  const lag = rttMs ? await startLag(t, relay, rttMs / 2) : relay;
  return { url: lag.room("test"), relay, lag };
}

// Waits until a program has said something this many times.
export const saysTimes = (program, count, source) =>
  program.says(new RegExp(`(?:${source}[^]*){${count}}`));

export async function consoleSucceeds(program, ...bridges) {
  const [, outcome] = await program.says(/console (\w+) after/);
  assert.equal(outcome, "succeeded", bridges.map((bridge) => bridge.stderr).join("\n"));
}

// Signals are lists of durations in microseconds, light first.
export const durations = (timesNs) => timesNs.slice(1).map((ns, i) => (ns - timesNs[i]) / 1000);
export const lampSignal = Array.from({ length: 47 }, (_, i) => (i % 2 ? 605 - 5 * i : 400 + 5 * i));

export function writeSignal(signal) {
  let ns = 0;
  const lines = [0, ...signal].map(
    (us, i) => `${(ns += Math.round(us * 1000))} A ${1 - (i % 2)}\n`,
  );
  const path = unique(".edges");
  writeFileSync(path, lines.join(""));
  return path;
}

export const send = (t, url, signal) => start(t, "irrelay", ["send", url, writeSignal(signal)]);

// Takes a seat; `signal()` then resolves with what came.
export async function record(t, url) {
  const path = unique(".edges");
  const program = start(t, "irrelay", ["record", url, path, "--idle", 1]);
  await program.says(/joined/);
  return {
    async signal() {
      await program.succeeds();
      const lines = readFileSync(path, "utf8").match(/^\d+/gm);
      return durations(lines.map(Number));
    },
  };
}

// What the console "meter" has seen, once that is `edges` edges or more.
export async function metered(program, edges) {
  await program.says(new RegExp(`^edge ${edges} at \\d+\\n`, "m"));
  return durations([...program.stdout.matchAll(/^edge \d+ at (\d+)\n/gm)].map((m) => Number(m[1])));
}

export function assertSignal(got, wanted, toleranceUs) {
  assert.equal(got.length, wanted.length);
  got.forEach((us, i) =>
    assert(Math.abs(us - wanted[i]) <= toleranceUs, `duration ${i} is ${us}, not ${wanted[i]} µs`),
  );
}
