// Programs that were written against the released header, with today's shared library.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build, start, startLag, startRelay } from "../support/harness.mjs";
import { example, released } from "./fixtures.mjs";

test("every released symbol is exported, under the released name of the library", () => {
  const library = join(build, "lib/libirrelay.so.0");
  const table = execFileSync("nm", ["-D", "--defined-only", library], { encoding: "utf8" });
  const exported = table.match(/(?<= T )\w+/g);
  const symbols = readFileSync(released("symbols.txt"), "utf8").trim().split("\n");
  assert.deepEqual(
    symbols.filter((symbol) => !exported.includes(symbol)),
    [],
  );
});

test("blink, as released and rebuilt, flashes at itself", async (t) => {
  const url = (await startRelay(t)).room("blink");
  const pair = ["blink_as_released", "blink_rebuilt"].map((name) => start(t, example(name), [url]));
  for (const blink of pair) assert.match((await blink.succeeds()).stdout, /^6 edges from seat/);
});

test("the rollback example, as released and rebuilt, sees the other's light", async (t) => {
  const url = (await startLag(t, await startRelay(t), 20)).room("toys");
  const three = start(t, example("emulator_as_released"), [url, 3]);
  const five = start(t, example("emulator_rebuilt"), [url, 5]);
  await Promise.all([three.says(/saw 5/), five.says(/saw 3/)]);
});
