// The check of imports in scripts/lint, on this checkout and on small trees that break each rule.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { root, scratch } from "../support/harness.mjs";

const checker = join(root, "scripts/check-imports.mjs");
const check = (folder) => spawnSync(process.execPath, [checker, folder], { encoding: "utf8" });

function tree(files) {
  const file = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(file(name)), { recursive: true });
    writeFileSync(file(name), `${text}\n`);
  }
  return file("");
}

// Each header includes the next.
const chain = (...names) =>
  Object.fromEntries(
    [...names].reverse().map((name, i, all) => [name, i ? `#include "${all[i - 1]}"` : ""]),
  );

test("this checkout passes", () => {
  const { status, stderr } = check(root);
  assert.deepEqual([status, stderr], [0, ""]);
});

test("imports that point downwards pass, and so do words in comments and strings", () => {
  const { status, stderr } = check(
    tree({
      ...chain("client/play/a.h", "common/b.h", "proto/links/stream/c.h", "proto/links/d.h"),
      "proto/wire/e.c": `#include <stdio.h>\n/* not printf()\n#include <uv.h> */\nf("FILE");`,
    }),
  );
  assert.deepEqual([status, stderr], [0, ""]);
});

const wrong = {
  "a higher layer": [
    chain("proto/signal/formats/a.c", "proto/wire/b.h"),
    /^proto\/signal\/formats\/a.c:1: .* may not import proto\/wire, which is a higher layer\n$/,
  ],
  "a higher layer of the relay": [chain("server/base/a.c", "server/room/b.h"), /higher layer/],
  "the relay's top": [chain("server/room/a.c", "server/server.h"), /higher layer/],
  "a relative path": [
    { "proto/base/a.c": '#include "../gate/b.h"', "proto/gate/b.h": "" },
    /higher layer/,
  ],
  "angle brackets": [
    { "client/cli/a.c": " #  include <server/base/b.h>", "server/base/b.h": "" },
    /client may not import server/,
  ],
  "a client from the relay": [chain("server/a.c", "client/lib/b.h"), /may not import client/],
  "common from proto": [chain("proto/base/a.c", "common/b.h"), /proto may not import common/],
  "the tests": [chain("client/a.c", "tests/support/b.h"), /client may not import tests/],
  "another protocol": [chain("proto/protocols/a/a.c", "proto/protocols/b/b.h"), /its sibling/],
  "another link": [chain("proto/links/a/a.c", "proto/links/b/b.h"), /its sibling/],
  "a parent and its child": [
    chain("client/consoles/a.c", "client/consoles/gb/b.h", "client/consoles/c.h"),
    /each other: client\/consoles > client\/consoles\/gb > client\/consoles\n/,
  ],
  "a circle of three": [
    chain("client/a/a.c", "client/b/b.h", "client/c/c.h", "client/a/a.h"),
    /each other: client\/a > client\/b > client\/c > client\/a\n/,
  ],
  "a library in proto": [{ "proto/wire/a.c": "#include <uv.h>" }, /may not include uv.h/],
  "a clock in proto": [{ "proto/wire/a.c": '#include "time.h"' }, /may not include time.h/],
  "printing in proto": [{ "proto/wire/a.c": 'printf("x");' }, /may not use printf/],
  "a folder that has no layer": [{ "proto/new/a.c": "" }, /proto\/new has no place/],
};
for (const [name, [files, complaint]] of Object.entries(wrong)) {
  test(`it fails on ${name}`, () => {
    const { status, stderr } = check(tree(files));
    assert.match(stderr, complaint);
    assert.equal(status, 1);
  });
}

test("scripts/lint fails with it", () => {
  const folder = tree({ ...chain("proto/base/a.c", "proto/wire/b.h"), "README.md": "" });
  cpSync(join(root, "scripts"), join(folder, "scripts"), { recursive: true });
  spawnSync("git", ["init", folder]);
  const lint = () => spawnSync(join(folder, "scripts/lint"), ["README.md"], { encoding: "utf8" });
  const { status, stderr } = lint();
  assert.match(stderr, /higher layer/);
  assert.equal(status, 1);
  writeFileSync(join(folder, "proto/base/a.c"), "");
  assert.equal(lint().status, 0);
});
