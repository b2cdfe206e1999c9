// Real processes for end-to-end tests. Everything listens on a free loopback port, is waited for
// by what it prints, and is stopped when its test ends.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const build = process.env.IRRELAY_BUILD ?? join(root, "build/test");
export const capture = (name) => join(root, "tests/captures", name);
export const jsonLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

// Shorter than a suite's limit, so that a program that hangs is named, with what it did say.
const MAX_WAIT_MS = 240_000;

const running = new Set();
const folders = [];
process.on("SIGTERM", () => process.exit(1));
process.on("exit", () => {
  running.forEach((child) => child.kill("SIGKILL"));
  folders.forEach((folder) => rmSync(folder, { recursive: true, force: true }));
});

export class Program {
  stdout = "";
  stderr = "";
  #changes = new EventEmitter().setMaxListeners(0);
  #ended = false;

  // `name` is one of our programs, or a path.
  constructor(name, args, options = {}) {
    this.name = name;
    const path = name.includes("/") ? name : join(build, "bin", name);
    this.child = spawn(path, args.map(String), options);
    running.add(this.child);
    for (const stream of ["stdout", "stderr"]) {
      this.child[stream].setEncoding("utf8").on("data", (text) => {
        this[stream] += text;
        this.#changes.emit("change");
      });
    }
    this.ended = once(this.child, "close").then(([status, signal]) => {
      running.delete(this.child);
      this.#ended = true;
      this.#changes.emit("change");
      return { status, signal, stdout: this.stdout, stderr: this.stderr };
    });
  }

  // Resolves with the match once either output holds one.
  async says(pattern) {
    const signal = AbortSignal.timeout(MAX_WAIT_MS);
    for (;;) {
      const match = pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
      if (match) return match;
      assert(!this.#ended, `${this.name} ended without saying ${pattern}:\n${this.stderr}`);
      await once(this.#changes, "change", { signal }).catch(() =>
        assert.fail(`${this.name} has not said ${pattern}:\n${this.stdout}${this.stderr}`),
      );
    }
  }

  async succeeds() {
    const result = await this.ended;
    assert.equal(result.status, 0, `${this.name} failed:\n${result.stderr}`);
    return result;
  }

  stop(signal = "SIGINT") {
    this.child.kill(signal);
    return this.ended;
  }
}

// Starts a program that lasts no longer than the test `t`. A sanitizer's report fails the test.
export function start(t, name, args, options) {
  const program = new Program(name, args, options);
  t.after(async () => {
    const { stderr } = await program.stop();
    assert.doesNotMatch(stderr, /Sanitizer|runtime error:/);
  });
  return program;
}

// Runs a program to its end: { status, signal, stdout, stderr }.
export const run = (name, args, options) => new Program(name, args, options).ended;

async function listening(program, pattern) {
  const [, scheme, port] = await program.says(pattern);
  program.port = Number(port);
  program.address = `127.0.0.1:${port}`;
  program.room = (name) => `${scheme ?? "ws"}://${program.address}/r/${name}`;
  return program;
}

// A relay, with `port`, `address` and `room(name)`, which gives a URL.
export const startRelay = (t, args = [], buildFolder = build) =>
  listening(
    start(t, join(buildFolder, "bin/irrelayd"), ["--listen", "127.0.0.1:0", ...args]),
    /listening on (wss?):\/\/\S+:(\d+)\n/,
  );

// A bad network in front of `relay`, with the same three members. Two endpoints that both use it
// are twice `rttMs` apart.
export const startLag = (t, relay, rttMs, jitterMs = 0, args = []) =>
  listening(
    start(t, "irrelay", [
      ...["lag", "--listen", "127.0.0.1:0", "--to", relay.address],
      ...["--rtt", rttMs, "--jitter", jitterMs, ...args],
    ]),
    /listening on (?:(wss?):\/\/)?\S+:(\d+)\n/,
  );

// A folder that is removed when the process ends; returns a function that names a file in it.
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "irrelay-"));
  folders.push(folder);
  return (name) => join(folder, name);
}

// Outside a test: gives `body` what `start` needs of one, and stops its programs afterwards.
export async function withCleanUp(body) {
  const steps = [];
  try {
    return await body({ after: (step) => steps.push(step) });
  } finally {
    await Promise.all(steps.map((step) => step()));
  }
}
