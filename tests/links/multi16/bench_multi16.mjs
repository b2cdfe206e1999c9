// How fast each kind of Multi16 traffic runs, as a fraction of real time.
//   node tests/links/multi16/bench_multi16.mjs [--rtt MS] [--seats N] [--seconds S] [--mirror]
//     [TRAFFIC]...
import { parseArgs } from "node:util";
import { withCleanUp } from "../../plays/plays.mjs";
import { delayedRoom, runCable, traffics } from "./cable.mjs";

const text = { type: "string" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rtt: text, seats: text, seconds: text, mirror: { type: "boolean" } },
});
const [rttMs, seats, seconds] = [values.rtt ?? 100, values.seats ?? 2, values.seconds ?? 10].map(
  Number,
);
// On the rollback link these cannot keep up, so fewer frames take as long.
const slowness = values.mirror ? {} : { "sum-of-sums": 5, checked: 10, replies: 30 };

for (const traffic of positionals.length ? positionals : traffics) {
  const frames = Math.ceil((60 * seconds) / (slowness[traffic] ?? 1));
  const args = traffic === "gates" ? ["--gate", "progress"] : [];
  if (values.mirror) args.push("--link", "mirror", "--trust");
  const { stats, transfers } = await withCleanUp(async (t) =>
    runCable(t, await delayedRoom(t, rttMs), { seats, traffic, frames, args }),
  );
  console.log(
    `${traffic}, ${seats} seats, ${rttMs} ms: ${(stats.emulated_ms / stats.wall_ms).toFixed(3)} of real time, ` +
      `${transfers} transfers, the parent ran each frame ${(stats.frames_run / stats.frames).toFixed(1)} times`,
  );
}
