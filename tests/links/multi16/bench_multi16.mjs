// How fast each kind of Multi16 traffic runs, as a fraction of real time.
//   node tests/links/multi16/bench_multi16.mjs [--rtt MS] [--seats N] [--seconds S] [--mirror]
//     [--presses] [TRAFFIC]...
import { parseArgs } from "node:util";
import { make } from "../../play/players.mjs";
import { withCleanUp } from "../../plays/plays.mjs";
import { delayedRoom, runCable, traffics } from "./cable.mjs";

const text = { type: "string" };
const flag = { type: "boolean" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rtt: text, seats: text, seconds: text, mirror: flag, presses: flag },
});
const [rttMs, seats, seconds] = [values.rtt ?? 100, values.seats ?? 2, values.seconds ?? 10].map(
  Number,
);
// On the rollback link these cannot keep up, so fewer frames take as long.
const slowness = values.mirror ? {} : { "sum-of-sums": 5, checked: 10, replies: 30 };

// Three presses a second of a button that the ROM ignores. On the mirror link each is two rewinds.
const PRESS_EVERY_FRAMES = 20;
function pressesFor(frames) {
  const line = (_, press) => `${PRESS_EVERY_FRAMES * press} START ${PRESS_EVERY_FRAMES / 2}`;
  return make("keys", Array.from({ length: frames / PRESS_EVERY_FRAMES }, line).join("\n"));
}

for (const traffic of positionals.length ? positionals : traffics) {
  const frames = Math.ceil((60 * seconds) / (slowness[traffic] ?? 1));
  const args = traffic === "gates" ? ["--gate", "progress"] : [];
  if (values.mirror) args.push("--link", "mirror", "--trust");
  if (values.presses) args.push("--keys", pressesFor(frames));
  const { stats, transfers } = await withCleanUp(async (t) =>
    runCable(t, await delayedRoom(t, rttMs), { seats, traffic, frames, args }),
  );
  console.log(
    `${traffic}, ${seats} seats, ${rttMs} ms: ${(stats.emulated_ms / stats.wall_ms).toFixed(3)} of real time, ` +
      `${transfers} transfers, the parent ran each frame ${(stats.frames_run / stats.frames).toFixed(1)} times`,
  );
}
