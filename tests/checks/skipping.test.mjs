// Builds a small project whose suites skip in every way, and reads what scripts/test would say.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { root, scratch } from "../support/harness.mjs";

const cSuite = (...names) => `
  #include "tests/support/test.h"
  static void runs(void **state) { assert_non_null(state); }
  static void skips(void **state) { skip_because("no cartridge"); }
  int main(void) {
    const struct CMUnitTest tests[] = {${names.map((name) => `cmocka_unit_test(${name})`)}};
    return cmocka_run_group_tests(tests, NULL, NULL);
  }`;
const nodeSuite = (body) => `
  import { describe, test } from "node:test";
  import { needs, skipSuite } from "${root}/tests/support/skip.mjs";
  ${body}`;

const suites = {
  "test_none.c": cSuite("skips"),
  "test_some.c": cSuite("runs", "skips"),
  "test_unbuilt.c": "#error",
  "all.test.mjs": nodeSuite(`test("runs", () => {});`),
  "early.test.mjs": nodeSuite(`skipSuite("no samples");`),
  "none.test.mjs": nodeSuite(`describe("group", () => test("one", { skip: "no ROM" }));`),
  "some.test.mjs": nodeSuite(`test("runs", () => {}); test("two", needs("no-such-program"));`),
  "failing.test.mjs": nodeSuite(`test("a", { skip: "why" }); test("b", () => { throw 1; });`),
};

const file = scratch();
mkdirSync(file("tests/x"), { recursive: true });
for (const [name, text] of Object.entries(suites)) writeFileSync(file(`tests/x/${name}`), text);
writeFileSync(
  file("tests/x/CMakeLists.txt"),
  `irrelay_skip_tests("needs a library" test_unbuilt.c)\nirrelay_tests()\n`,
);
writeFileSync(
  file("CMakeLists.txt"),
  `cmake_minimum_required(VERSION 3.21)
   project(sample C)
   enable_testing()
   include("${root}/cmake/suites.cmake")
   add_library(test_support "${root}/tests/support/test.c")
   target_include_directories(test_support PUBLIC "${root}" "${root}/include")
   target_link_libraries(test_support PUBLIC cmocka)
   add_subdirectory(tests/x)`,
);
execFileSync("cmake", ["-G", "Ninja", "-S", file(""), "-B", file("build")]);
execFileSync("cmake", ["--build", file("build")]);

const runSuites = (...args) =>
  spawnSync(`${root}/scripts/run-suites`, [file("build"), "--test-dir", file("build"), ...args], {
    encoding: "utf8",
  });

test("whatever did not run is listed with its reason, before ctest's count", () => {
  const { status, stdout } = runSuites("-E", "failing");
  assert.equal(status, 0, stdout);
  const [, list, count] = /\nWhat did not run, and why:\n(.*)\n\n(.*)\n$/s.exec(stdout);
  assert.equal(count, "100% tests passed, 0 tests failed out of 7");
  const entries = list.replace(/\n {6}/g, " | ").split("\n");
  assert.deepEqual(entries.map((entry) => entry.trim()).sort(), [
    "x/early | no samples",
    "x/none | group > one: no ROM",
    "x/some (in part) | two: needs no-such-program",
    "x/test_none | skips: no cartridge",
    "x/test_some (in part) | skips: no cartridge",
    "x/test_unbuilt | needs a library",
  ]);
  const skipped = [...stdout.matchAll(/- x\/(\w+) \(Skipped\)/g)].map((match) => match[1]);
  assert.deepEqual(skipped.sort(), ["early", "none", "test_none", "test_unbuilt"]);
});

test("a skip does not hide a failure, and ctest's status is kept", () => {
  const { status, stdout } = runSuites("-R", "failing");
  assert.equal(status, 8);
  assert.match(stdout, /x\/failing \(in part\)\n +a: why\n/);
  assert.match(stdout, /\n0% tests passed, 1 tests failed out of 1\n$/);
});

test("there is no list when everything ran", () => {
  const { status, stdout } = runSuites("-R", "x/all");
  assert.equal(status, 0);
  assert.doesNotMatch(stdout, /did not run/);
});
