// Runs a play between two irrelay-play processes, through a real relay and a bad network.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, root, scratch, start, startLag, startRelay } from "../support/harness.mjs";

export { withCleanUp } from "../support/harness.mjs";

export const folder = join(root, "tests/plays");
const sides = ["a", "b"];
export const describe = (name) => JSON.parse(readFileSync(join(folder, name, "play.json"), "utf8"));
export const romOf = (play, side) => join(process.env.IRRELAY_ROMS, play[`rom_${side}`].name);

export const plays = readdirSync(folder).filter((name) =>
  existsSync(join(folder, name, "play.json")),
);

// Why the play cannot be run here, or false if it can: made for a test's `skip` option.
export function missing(name) {
  if (!existsSync(join(build, "bin/irrelay-play"))) return "irrelay-play was not built";
  if (!process.env.IRRELAY_ROMS) return "IRRELAY_ROMS does not name a folder of ROMs";
  const play = describe(name);
  for (const side of sides) {
    const rom = romOf(play, side);
    if (!existsSync(rom)) return `there is no ${rom}`;
    const { sha1 } = play[`rom_${side}`];
    if (createHash("sha1").update(readFileSync(rom)).digest("hex") !== sha1) {
      return `${rom} is not the version whose SHA-1 is ${sha1}`;
    }
  }
  return false;
}

// A GBA's flash rotates its sectors, so there the bytes are looked for anywhere.
function isMet({ offset, hex, contains, times = 1 }, save) {
  if (contains) return save.toString("hex").split(contains).length > times;
  return save.toString("hex", offset, offset + hex.length / 2) === hex;
}

export const unmet = (expectations, save) =>
  expectations.filter((expectation) => !isMet(expectation, save)).map(({ what }) => what);

// `rttMs` and `jitterMs` are between the two players. `a` and `b` may each hold more `args` and
// more lines of `keys` for that side, and the `build` folder of its player; `relayBuild` is the
// relay's. Returns { a, b }, each with `stats`, `save`, `stderr`,
// `screenshot` and the expectations that are `unmet`.
export async function runPlay(t, name, options = {}) {
  const { link = "auto", rttMs = 0, jitterMs = 0, args = [] } = options;
  const play = describe(name);
  const file = scratch();
  const relay = await startRelay(t, options.relayArgs, options.relayBuild);
  const way = rttMs || jitterMs ? await startLag(t, relay, rttMs / 2, jitterMs / 2) : relay;

  async function runSide(side) {
    const [save, keys, stats, screenshot] = ["sav", "keys", "json", "png"].map((extension) =>
      file(`${side}.${extension}`),
    );
    const given = (extension) => readFileSync(join(folder, name, `${side}.${extension}`));
    writeFileSync(save, given("sav"));
    writeFileSync(keys, `${given("keys")}\n${options[side]?.keys ?? ""}\n`);
    const { stderr } = await start(t, join(options[side]?.build ?? build, "bin/irrelay-play"), [
      ...[romOf(play, side), "--headless", "--room", way.room(name), "--wait-for", 2],
      ...[
        "--seat",
        side,
        "--name",
        side.toUpperCase(),
        "--link",
        link,
        "--save",
        save,
        "--keys",
        keys,
      ],
      ...["--frames", options.frames ?? play.frames, "--stats", stats, "--screenshot", screenshot],
      ...[...args, ...(options[side]?.args ?? [])],
    ]).succeeds();
    const bytes = readFileSync(save);
    return {
      stats: JSON.parse(readFileSync(stats, "utf8")),
      save: bytes,
      stderr,
      screenshot,
      unmet: unmet(play[`expect_${side}`], bytes),
    };
  }
  const [a, b] = await Promise.all(sides.map(runSide));
  return { a, b };
}

// The same, but it fails unless both saves hold all that they should.
export async function passPlay(t, name, options) {
  const { a, b } = await runPlay(t, name, options);
  assert.deepEqual([...a.unmet, ...b.unmet], [], `A said:\n${a.stderr}B said:\n${b.stderr}`);
  return { a, b };
}
