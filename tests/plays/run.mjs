// Runs plays by hand, and prints one line of figures for each. See README.md.
import { parseArgs } from "node:util";
import { missing, plays, runPlay, withCleanUp } from "./plays.mjs";

const text = { type: "string" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ...{ link: text, rtt: text, jitter: text, frames: text, both: text, a: text, b: text },
    ...{ "keys-a": text, "keys-b": text, together: { type: "boolean" } },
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

async function report(name) {
  const reason = plays.includes(name) ? missing(name) : `the plays are ${plays.join(", ")}`;
  if (reason) {
    console.error(`${name}: ${reason}`);
    return false;
  }
  const { a, b } = await withCleanUp((t) => runPlay(t, name, options));
  const unmet = [...a.unmet, ...b.unmet];
  const both = (key) => `${Math.round(a.stats[key])} and ${Math.round(b.stats[key])}`;
  console.log(
    `${name}: ${unmet.length ? `FAILED (${unmet.join("; ")})` : "passed"} on ${a.stats.link}, ` +
      `exchange ${both("exchange_ms")} ms, ${both("rollbacks")} rollbacks`,
  );
  if (unmet.length || values.verbose) {
    for (const side of [a, b]) console.error(`${side.stderr}${JSON.stringify(side.stats)}`);
  }
  return unmet.length === 0;
}

const names = positionals.length ? positionals : plays;
const results = values.together ? await Promise.all(names.map(report)) : [];
for (const name of values.together ? [] : names) results.push(await report(name));
process.exitCode = results.every(Boolean) ? 0 : 1;
