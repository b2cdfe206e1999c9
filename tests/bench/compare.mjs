// Compares this build's irrelayd with another's, such as the last release's, in one run.
import { join } from "node:path";
import { parseArgs } from "node:util";
import { SERVERS, trial } from "./trial.mjs";

const USAGE = `Usage: node tests/bench/compare.mjs OTHER_BUILD_FOLDER [--runs N] [--cores A,B]

Prints this build's processor time per message as a multiple of the other's: the median of N
pairs of trials (7), and their range. The server and the load run on cores A and B (0,1).`;

const TRAFFIC = [
  ["rollback link, 32 bytes", { halfwords: 0 }],
  ["stream link, 16 halfwords", { halfwords: 16 }],
];
const LOADS = [
  ["one in flight", { rooms: 100, active: 100, window: 1 }],
  ["saturated", { rooms: 50, active: 50, window: 32 }],
];

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: "string", default: "7" }, cores: { type: "string", default: "0,1" } },
});
if (positionals.length !== 1 || !(options.runs >= 1)) {
  console.error(USAGE);
  process.exit(2);
}
// Exiting is what ends the servers and the load.
process.on("SIGINT", () => process.exit(1));

const ours = SERVERS.unlimited;
const theirs = {
  ...ours,
  command: [join(positionals[0], "bin/irrelayd"), ...ours.command.slice(1)],
};

async function secondsPerMessage(server, load) {
  const [round] = await trial(server, load, { cores: options.cores.split(",") });
  return round.cpu_s / round.messages;
}

for (const [trafficName, traffic] of TRAFFIC) {
  for (const [loadName, load] of LOADS) {
    const ratios = [];
    for (let run = 0; run < options.runs; run++) {
      const cost = await secondsPerMessage(ours, { ...traffic, ...load });
      ratios.push(cost / (await secondsPerMessage(theirs, { ...traffic, ...load })));
    }
    const sorted = ratios.sort((a, b) => a - b).map((ratio) => ratio.toFixed(3));
    const median = sorted[Math.floor(sorted.length / 2)];
    console.log(`${trafficName}, ${loadName}: ${median} (${sorted[0]} to ${sorted.at(-1)})`);
  }
}
