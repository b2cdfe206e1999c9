// One trial: a fresh server, a load, and what the server spent on it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { configureHaproxy, untilServing } from "../ops/haproxy.mjs";
import { build, jsonLines, Program, root, scratch } from "../support/harness.mjs";

const file = scratch();
const built = (name) => join(build, "bin", name);
export const allocationCounter = join(build, "lib/libbench_allocations.so");

const relay = (...args) => ({
  speaks: "irrelay",
  command: [built("irrelayd"), "--listen", "127.0.0.1:0", "--quiet", ...args],
});
// A load without a pace would be thrown out at the default rates.
const UNLIMITED = ["--message-rate", 1e9, "--byte-rate", 1e9];

// The same server from another build's folder.
export const fromBuild = (folder, server) => ({
  ...server,
  command: [join(folder, "bin/irrelayd"), ...server.command.slice(1)],
});

export const SERVERS = {
  bare: { speaks: "tcp", command: [built("bench_forwarder")] },
  node: {
    speaks: "websocket",
    command: [process.execPath, join(root, "tests/bench/ws_relay.mjs")],
  },
  irrelayd: relay(),
  unlimited: relay(...UNLIMITED),
  secure: { ...relay(...UNLIMITED, "--tls-self-signed", "--handshake-rate", 1e6), tls: true },
  proxied: relay(...UNLIMITED, "--trusted-proxies", "127.0.0.1"),
};

// With all the descriptors it may have, and on `core` if there is one.
export function launch(command, core, env = {}) {
  const pinned = core === undefined ? [] : ["taskset", "--cpu-list", core];
  const script = 'ulimit -n "$(ulimit -H -n)" && exec "$@"';
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  return new Program("/bin/sh", ["-c", script, "sh", ...pinned, "env", ...variables, ...command]);
}

export async function serve(server, core, env) {
  const program = launch(server.command, core, env);
  const [, port] = await program.says(/listening on \S+:(\d+)\n/);
  return Object.assign(program, { port });
}

const residentKb = (pid) =>
  Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) * 1.024;

// Runs bench_load against a running `program`, and returns its rounds. `sample` adds to each.
export async function measure(program, { speaks, tls }, load, core, sample = () => ({})) {
  const { pid } = program.child;
  const options = { server: speaks, port: program.port, pid, tls: Boolean(tls), ...load };
  const args = Object.entries(options).map(([name, value]) => `--${name}=${value}`);
  const startKb = residentKb(pid);
  const loader = launch([built("bench_load"), ...args], core);
  const samples = [];
  loader.child.stdout.on("data", () => {
    const lines = loader.stdout.split("\n").length - 1;
    while (samples.length < lines)
      samples.push({ grown_kb: residentKb(pid) - startKb, ...sample() });
  });
  const [joining, ...rounds] = jsonLines((await loader.succeeds()).stdout);
  return rounds.map((round, i) => ({ ...joining, ...round, ...samples[i + 1] }));
}

// `load` holds bench_load's options. With `counts`, each round has the `allocations` so far.
export async function trial(server, load, { cores = [], counts = false } = {}) {
  const counter = file("allocations");
  writeFileSync(counter, Buffer.alloc(8));
  const env = counts ? { LD_PRELOAD: allocationCounter, ALLOCATIONS: counter } : {};
  const program = await serve(server, cores[0], env);
  try {
    const sample = () => ({ allocations: Number(readFileSync(counter).readBigUInt64LE()) });
    return await measure(program, server, load, cores[1], sample);
  } finally {
    await program.stop("SIGKILL");
  }
}

// The same through deploy/haproxy.cfg, where only HAProxy's costs count.
export async function trialThroughHaproxy(server, load, { cores }) {
  const node = await serve(server, cores[0]);
  const { command, port } = await configureHaproxy([node]);
  const proxy = launch(command, cores[0]);
  try {
    await untilServing(port);
    return await measure({ ...proxy, port }, { ...server, tls: true }, load, cores[1]);
  } finally {
    await Promise.all([proxy.stop("SIGKILL"), node.stop("SIGKILL")]);
  }
}
