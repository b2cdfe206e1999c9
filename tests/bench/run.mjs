// Measures irrelayd beside a bare forwarder and ws for Node, and prints Markdown.
// docs/develop/measurements.md has the method.
import { existsSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { build } from "../support/harness.mjs";
import { tool } from "../ops/support.mjs";
import { fromBuild, launch, SERVERS, trial, trialThroughHaproxy } from "./trial.mjs";

const USAGE = `Usage: node tests/bench/run.mjs [PART]... [OPTION]...

Parts: cost, memory, decoding, scale, soak, tls. All of them take about 10 minutes.
  --runs N         of each trial, taken in turn (5; scale runs two fewer)
  --connections N  for memory, scale and soak (10000)
  --pace N         messages a second from each active seat, for scale and soak (60)
  --soak SECONDS   (120)
  --beside FOLDER  another build, whose irrelayd takes turns with this one in tls
  --cores A,B      for the server and for the load (0,1)
Exits with 1 if a message is lost.`;

const median = (values) => [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];
const figure = (value) => Number(value.toPrecision(3)).toLocaleString("en");
const costUs = (round) => (round.cpu_s * 1e6) / round.messages;

function table(title, heads, rows) {
  const line = (cells) => `| ${cells.map((c) => (c.toFixed ? figure(c) : c)).join(" | ")} |`;
  const rule = `|${"---|".repeat(heads.length)}`;
  console.log([`### ${title}`, "", line(heads), rule, ...rows.map(line), ""].join("\n"));
}

// Runs each of `trials` in turn, `runs` times over. Gives for each a function that takes the
// median of a figure over its `rounds`.
async function inTurn(runs, trials) {
  const rounds = trials.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [i, [server, load, how = trial]] of trials.entries()) {
      rounds[i].push(...(await how(server, load, { cores })));
    }
  }
  return rounds.map((all) => Object.assign((pick) => median(all.map(pick)), { rounds: all }));
}

// A machine's speed wanders, so each round is held against the other server's next to it in time.
function ratio(ours, theirs, pick) {
  const all = ours.rounds.map((round, i) => pick(round) / pick(theirs.rounds[i]));
  const range = `${figure(Math.min(...all))} to ${figure(Math.max(...all))}`;
  return `${figure(median(all))} (${range})`;
}

const ONE_IN_FLIGHT = { rooms: 100, active: 100, window: 1 };
const SATURATED = { rooms: 50, active: 50, window: 32 };
const TRAFFIC = [
  ["rollback link, 32 bytes", 0],
  ["stream link, packet of 1 halfword", 1],
  ["stream link, packet of 16 halfwords", 16],
];

async function compare(title, load, ratioHead, ratioOf) {
  const rows = [];
  for (const [name, halfwords] of TRAFFIC) {
    const trials = ["bare", "unlimited", "node"].map((s) => [SERVERS[s], { ...load, halfwords }]);
    const [bare, ours, node] = await inTurn(runs, trials);
    const costs = [bare, node, ours].map((of) => of(costUs));
    rows.push([name, bare((round) => round.edges), ...costs, ratioOf(bare, node, ours)]);
  }
  table(title, ["Traffic", "Edges", "Bare", "Node ws", "irrelayd", ratioHead], rows);
}

async function cost() {
  await compare(
    "Processor µs per message: 100 rooms, one message in flight in each",
    ONE_IN_FLIGHT,
    "× bare",
    (bare, node, ours) => ratio(ours, bare, costUs),
  );
  await compare(
    "Processor µs per message: saturated, 50 rooms, 32 in flight in each",
    SATURATED,
    "× Node",
    (bare, node, ours) => ratio(ours, node, costUs),
  );
}

async function memory() {
  // A load with a pace keeps turning, so its flooder sends all that it can.
  const idle = { rooms, active: 1, pace: 1, "warm-up": 4, seconds: 10 };
  const [node, ours, flooded] = await inTurn(1, [
    [SERVERS.node, idle],
    [SERVERS.irrelayd, idle],
    [SERVERS.irrelayd, { ...idle, flood: true }],
  ]);
  const kb = (round) => round.grown_kb / (2 * rooms);
  const percent = (round) => (100 * round.cpu_s) / round.seconds;
  table(
    `${figure(2 * rooms)} idle connections`,
    ["Server", "kB each", "% of a core"],
    [
      ["Node ws", node(kb), node(percent)],
      ["irrelayd", ours(kb), ours(percent)],
      ["irrelayd, flooded", flooded(kb), flooded(percent)],
    ],
  );
}

async function decoding() {
  const { stdout } = await launch([join(build, "bin/bench_decoder")], cores[0]).succeeds();
  console.log(`### Decoding\n\n${stdout}`);
}

async function scale() {
  const active = Math.ceil(rooms / 10);
  const many = { rooms, active, pace: options.pace, "warm-up": 4, rounds: 3, seconds: 2 };
  const few = { ...many, rooms: active };
  const cases = [
    ["Bare", SERVERS.bare, few],
    ["irrelayd", SERVERS.irrelayd, few],
    ["Bare", SERVERS.bare, many],
    ["irrelayd", SERVERS.irrelayd, many],
    ["irrelayd, flooded", SERVERS.irrelayd, { ...many, flood: true }],
  ];
  const trials = cases.map(([, ...both]) => both);
  const results = await inTurn(Math.max(1, runs - 2), trials);
  const perSecond = (name) => (round) => round[name] / round.seconds;
  const p99 = (round) => round.p99_us;
  // A ping and its answer are a write and a read, as a forwarded message is.
  const each = (round) => (round.cpu_s * 1e6) / (round.messages + round.pings);
  const columns = [
    ...["messages", "pings", "floods"].map(perSecond),
    (round) => (100 * round.cpu_s) / round.seconds,
    (round) => round.p50_us,
    p99,
  ];
  table(
    `${figure(active)} rooms at game pace: ${figure(2 * active * options.pace)} messages a second`,
    // prettier-ignore
    ["Server", "Connections", "Messages/s", "Pings/s", "Flood/s", "% of a core", "Median µs", "99th µs"],
    cases.map(([name, , load], i) => [name, 2 * load.rooms, ...columns.map(results[i])]),
  );
  const [, small, bare, large, flooded] = results;
  table(
    "Ratios; no message was lost",
    ["Figure", "Ratio"],
    [
      ["99th percentile, irrelayd to bare", ratio(large, bare, p99)],
      ["Cost per message or ping, many connections to few", ratio(large, small, each)],
      ["The same with the pings charged to the messages", ratio(large, small, costUs)],
      ["99th percentile, flooded to calm", ratio(flooded, large, p99)],
    ],
  );
}

async function soak() {
  const load = { rooms, active: Math.ceil(rooms / 10), flood: true, "warm-up": 10, rounds: 6 };
  const seconds = Number(options.soak) / load.rounds;
  const rounds = await trial(SERVERS.irrelayd, { ...load, seconds, pace: options.pace }, { cores });
  table(
    `Soak: ${figure(2 * rooms)} connections, a tenth at game pace, one flooding and rejoining`,
    ["Second", "Messages", "Resident MB since the start"],
    rounds.map((round, i) => [(i + 1) * seconds, round.messages, round.grown_kb / 1000]),
  );
}

async function tls() {
  const load = { ...ONE_IN_FLIGHT, rooms: 250 };
  const pair = (name, from) => [
    [`${name}, ws`, from(SERVERS.unlimited), load],
    [`${name}, wss`, from(SERVERS.secure), load],
  ];
  const cases = pair("irrelayd", (server) => server);
  if (options.beside) cases.push(...pair("Other", (server) => fromBuild(options.beside, server)));
  if (tool("haproxy")) {
    cases.push(["HAProxy alone, wss to ws", SERVERS.proxied, load, trialThroughHaproxy]);
  }
  const trials = cases.map(([, ...rest]) => rest);
  const results = await inTurn(runs, trials);
  const columns = [
    costUs,
    (round) => (round.joining_cpu_s * 1000) / (2 * load.rooms),
    (round) => round.grown_kb / (2 * load.rooms),
  ];
  table(
    "TLS: 500 connections, 100 rooms with one message in flight",
    ["Server", "Processor µs per message", "Processor ms to join", "kB per connection"],
    cases.map(([name], i) => [name, ...columns.map(results[i])]),
  );
  const [plain, secure, otherPlain, otherSecure] = results;
  const ratios = [["irrelayd, wss to ws", ratio(secure, plain, costUs)]];
  if (options.beside) {
    ratios.push(["Other, wss to ws", ratio(otherSecure, otherPlain, costUs)]);
    ratios.push(["ws, irrelayd to other", ratio(plain, otherPlain, costUs)]);
  }
  table("Ratios of processor time per message", ["Figure", "Ratio"], ratios);
}

const PARTS = { cost, memory, decoding, scale, soak, tls };
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "5" },
    connections: { type: "string", default: "10000" },
    pace: { type: "string", default: "60" },
    soak: { type: "string", default: "120" },
    cores: { type: "string", default: "0,1" },
    beside: { type: "string" },
    help: { type: "boolean" },
  },
});
const [runs, rooms] = [Number(options.runs), Math.floor(options.connections / 2)];
const cores = options.cores.split(",");

if (options.help || !positionals.every((part) => part in PARTS) || !(runs >= 1 && rooms >= 1)) {
  console.error(USAGE);
  process.exit(options.help ? 0 : 2);
}
if (!existsSync(join(build, "bin/bench_load"))) {
  console.error("Build first: cmake --preset test && cmake --build --preset test");
  process.exit(1);
}
// Exiting is what ends the servers and the load.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
console.log(
  `${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}, ` +
    `load average ${loadavg()[0].toFixed(1)} at the start\n`,
);
for (const part of positionals.length ? positionals : Object.keys(PARTS)) await PARTS[part]();
