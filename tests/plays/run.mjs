// Runs plays by hand, and prints one line of figures for each. See README.md.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { withCleanUp } from "../support/harness.mjs";
import { missing, plays, runPlay } from "./plays.mjs";

const text = { type: "string" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ...{ link: text, rtt: text, jitter: text, frames: text, both: text, a: text, b: text },
    ...{ "keys-a": text, "keys-b": text, together: { type: "boolean" } },
    ...{ "build-a": text, "build-b": text, "build-relay": text, pairings: text, jobs: text },
    verbose: { type: "boolean" },
  },
});
const words = (line) => line?.split(" ").filter(Boolean) ?? [];
const options = {
  link: values.link,
  rttMs: Number(values.rtt ?? 0),
  jitterMs: Number(values.jitter ?? 0),
  frames: values.frames,
  args: words(values.both),
  a: { args: words(values.a), keys: values["keys-a"]?.replaceAll(",", "\n") },
  b: { args: words(values.b), keys: values["keys-b"]?.replaceAll(",", "\n") },
};

const given = { a: values["build-a"], b: values["build-b"], relay: values["build-relay"] };

// Every way to take the two players and the relay from the usual build or from the other one.
function pairings(other) {
  const roles = Object.keys(given);
  return Array.from({ length: 2 ** roles.length }, (_, bits) =>
    Object.fromEntries(roles.map((role, i) => [role, (bits >> i) & 1 ? other : given[role]])),
  );
}

function titleOf(name, builds) {
  const others = Object.entries(builds).filter(([, folder]) => folder);
  return [name, ...others.map(([role, folder]) => `${role}=${folder}`)].join(" ");
}

function playWith(name, builds) {
  const folderOf = (role) => builds[role] && resolve(builds[role]);
  return withCleanUp((t) =>
    runPlay(t, name, {
      ...options,
      relayBuild: folderOf("relay"),
      a: { ...options.a, build: folderOf("a") },
      b: { ...options.b, build: folderOf("b") },
    }),
  );
}

const speedOf = ({ stats }) => (stats.emulated_ms / stats.wall_ms).toFixed(3);

async function report(name, builds) {
  const reason = plays.includes(name) ? missing(name) : `the plays are ${plays.join(", ")}`;
  if (reason) {
    console.error(`${name}: ${reason}`);
    return false;
  }
  const { a, b } = await playWith(name, builds);
  const unmet = [...a.unmet, ...b.unmet];
  const both = (key) => `${Math.round(a.stats[key])} and ${Math.round(b.stats[key])}`;
  console.log(
    `${titleOf(name, builds)}: ${unmet.length ? `FAILED (${unmet.join("; ")})` : "passed"} on ${a.stats.link}, ` +
      `exchange ${both("exchange_ms")} ms, ${both("rollbacks")} rollbacks, ` +
      `${speedOf(a)} and ${speedOf(b)} of real time`,
  );
  if (unmet.length || values.verbose) {
    for (const side of [a, b]) console.error(`${side.stderr}${JSON.stringify(side.stats)}`);
  }
  return unmet.length === 0;
}

const names = positionals.length ? positionals : plays;
const runs = names.flatMap((name) =>
  (values.pairings ? pairings(values.pairings) : [given]).map((builds) => ({ name, builds })),
);

async function work() {
  for (let run; (run = runs.shift());) {
    const hasPassed = await report(run.name, run.builds).catch((error) => {
      console.log(`${titleOf(run.name, run.builds)}: FAILED (${error.message})`);
      return false;
    });
    if (!hasPassed) process.exitCode = 1;
  }
}

const jobs = values.together ? runs.length : Number(values.jobs ?? 1);
if (!Number.isInteger(jobs) || jobs < 1) throw new Error("--jobs takes a whole number from 1");
await Promise.all(Array.from({ length: jobs }, work));
