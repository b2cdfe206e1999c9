// `irrelay decode` and `irrelay convert`, as a user runs them.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { capture, jsonLines, Program, root, run, scratch } from "../../support/harness.mjs";

const file = scratch();
const gift = capture("mg-basic-a-starts.edges");
const irrelay = (...args) => run("irrelay", args);

function written(name, text) {
  writeFileSync(file(name), text);
  return file(name);
}

async function units(...args) {
  const { status, stdout, stderr } = await irrelay("decode", "--json", ...args);
  assert.equal(status, 0, stderr);
  return jsonLines(stdout);
}

test("the text and the JSON tell of the same units", async () => {
  const all = await units(gift);
  const { stdout, stderr } = await irrelay("decode", gift);
  const lines = stdout.trimEnd().split("\n");
  assert.equal(lines.length, all.length);
  all.forEach((unit, i) => assert(lines[i].includes(unit.meaning), lines[i]));
  assert.match(stderr, new RegExp(`^${all.length} units in 4592 edges\n$`));
});

test("a capture decodes the same from every format that keeps sides", async () => {
  for (const source of [gift, `${root}/tests/gate-vectors/battle-chip-gate.txt`]) {
    for (const name of ["copy.VCD", "copy.edges"]) {
      assert.deepEqual(await irrelay("convert", source, file(name)), {
        status: 0,
        signal: null,
        stdout: "",
        stderr: "",
      });
      assert.deepEqual(await units(file(name)), await units(source));
    }
  }
});

test("a pipe is decoded as it flows", async () => {
  const decode = new Program("irrelay", ["decode", "-"]);
  decode.child.stdin.write("pulse 9000\nspace 500000\npulse 700\nspace 500000\npulse 700\n");
  await decode.says(/1 pulse in 9.0 ms/);
  decode.child.stdin.end();
  assert.match((await decode.succeeds()).stderr, /3 units in 6 edges/);
});

test("--side takes one side, and names the sides if that one is dark", async () => {
  const sides = new Set((await units(gift, "--side", "b")).map((unit) => unit.side));
  assert.deepEqual([...sides], ["B"]);
  const { status, stderr } = await irrelay("decode", gift, "--side", "C");
  assert.equal(status, 1);
  assert.match(stderr, /--side can be A B\n/);
});

test("a failed conversion leaves the old output alone", async () => {
  const out = written("precious.mode2", "pulse 1\n");
  for (const [text, message] of [
    ["0 A 1\n5 A 0\nfive A 1\n", /bad.txt: line 3: 'five' is not a time/],
    ["xfer 0000 FFC6\n", /precious.mode2: not written/],
  ]) {
    const { status, stderr } = await irrelay("convert", written("bad.txt", text), out);
    assert.equal(status, 1);
    assert.match(stderr, message);
    assert.equal(readFileSync(out, "utf8"), "pulse 1\n");
  }
  assert(!readdirSync(file("")).some((name) => name.endsWith(".part")));
});

test("a file can be converted onto itself", async () => {
  const path = written("self.edges", "+5 -6 +7\n");
  assert.equal((await irrelay("convert", path, path)).status, 0);
  assert.match(readFileSync(path, "utf8"), /\n0 A 1\n5000 A 0\n11000 A 1\n18000 A 0\n$/);
});

test("mistakes get their status and say what to do", async () => {
  const huge = written("huge.vcd", "");
  truncateSync(huge, 2 ** 30 + 1);
  for (const [args, status, message] of [
    [["decode"], 2, /expected FILE/],
    [["decode", gift, "--side", "left"], 2, /--side takes A, B, C or D/],
    [["decode", gift, "--active-low", "--active-high"], 2, /either/],
    [["decode", file("absent")], 1, /absent: No such file/],
    [["decode", file("")], 1, /this is a folder/],
    [["decode", huge], 1, /larger than the limit of 1 GiB/],
    [["convert", gift, file("out.wav")], 2, /end the name in .edges/],
    [["convert", gift, file("nowhere/out.vcd")], 1, /out.vcd: No such file/],
  ]) {
    const result = await irrelay(...args);
    assert.equal(result.status, status, args.join(" "));
    assert.match(result.stderr, message);
    assert.equal(result.stdout, "");
  }
});

test(
  "a full disk is a failure",
  { skip: !existsSync("/dev/full") && "needs /dev/full" },
  async () => {
    const { status, stderr } = await irrelay("convert", gift, "/dev/full", "--format", "vcd");
    assert.equal(status, 1);
    assert.match(stderr, /No space left/);
  },
);
