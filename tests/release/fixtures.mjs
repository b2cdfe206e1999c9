// Where the release's fixtures are, and how today's results are compared with them.
import assert from "node:assert/strict";
import { join } from "node:path";
import { build, root } from "../support/harness.mjs";

export const released = (name) => join(root, "tests/release/0.1.0", name);
export const example = (name) => join(build, "tests/release", name);

// `now` with only the members that `then` has, at every depth. Later versions may add members.
export function withoutAdditions(now, then) {
  const isObject = (value) => typeof value === "object" && value !== null;
  if (!isObject(now) || !isObject(then)) return now;
  if (Array.isArray(now)) return now.map((item, i) => withoutAdditions(item, then[i]));
  return Object.fromEntries(
    Object.keys(then).map((key) => [key, withoutAdditions(now[key], then[key])]),
  );
}

// Units as JSON. Their sentences are for people, and may be reworded.
export const unitFacts = (unit) => ({
  ...unit,
  meaning: typeof unit.meaning,
  error: Boolean(unit.error),
});

export const assertKept = (now, then) => assert.deepEqual(withoutAdditions(now, then), then);
