// Real HAProxy in front of real nodes. Whatever happens to the nodes, a room's members meet.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { networkInterfaces } from "node:os";
import { text } from "node:stream/consumers";
import { describe, it } from "node:test";
import { proxy } from "../relay/helpers.mjs";
import { start, startRelay } from "../support/harness.mjs";
import { CAN, greet, join, readFields, ROLE, span, TYPE } from "../support/wire.mjs";
import { configureHaproxy, trust, untilServing } from "./haproxy.mjs";
import { get, needs, until } from "./support.mjs";

const ROOMS = Array.from({ length: 8 }, (_, i) => `room-${i}`);
const NODE_ARGS = [
  ...["--trusted-proxies", "127.0.0.1", "--hosts", "relay.example"],
  ...["--silence", 600, "--grace", 600, "--drain", 600],
];
// Checks come more often, but a busy machine may take its time over each and over a request.
const BRISK = [
  [/inter 1s fall 3 rise 5/, "inter 100ms fall 2 rise 2"],
  [/timeout connect 1s\n +timeout server 2s/, "timeout check 30s\n    timeout connect 30s"],
];

// A node behind a port that stays while the node is killed and started again.
async function startNode(t, args = []) {
  const fresh = () => startRelay(t, [...NODE_ARGS, ...args]);
  const node = { relay: await fresh() };
  const front = await proxy(t, node.relay, (near, far) => {
    if (node.isUnreachable) return near.destroy();
    near.once("data", async (request) => {
      near.pause();
      await node.hold?.(String(request));
      far.write(request);
      near.pipe(far);
    });
    far.pipe(near);
  });
  node.port = Number(front.address.split(":")[1]);
  node.kill = () => node.relay.stop("SIGKILL");
  node.revive = async () => (front.target = node.relay = await fresh());
  node.has = (room) => node.relay.stderr.includes(`"joined","room":"${room}"`);
  return node;
}

async function startBalancer(t, nodes, edits = []) {
  const { command, port, admin, write } = await configureHaproxy(nodes, [...BRISK, ...edits]);
  const launch = (...more) => start(t, command[0], [...command.slice(1), ...more]);
  let running = launch();
  await untilServing(port);
  const ask = (line) => text(connect(admin).end(`${line}\n`));
  return {
    ask,
    url: (path, scheme = "wss") => `${scheme}://127.0.0.1:${port}${path}`,
    sees: (id, state) =>
      until(async () =>
        new RegExp(`^rooms,node${id},([^,]*,){15}${state},`, "m").test(await ask("show stat")),
      ),
    async reload(nodes) {
      // HAProxy hands its table over only once it has given up on getting one itself.
      await until(async () => /flags=0x\w*[37bf] /.test(await ask("show peers")));
      write(nodes);
      const old = running;
      running = launch("-x", admin, "-sf", old.child.pid);
      await old.ended;
    },
  };
}

// A seat that comes back as libirrelay does: it resumes if it can, and else joins afresh.
async function seat(t, url, instance) {
  const self = { joins: 0 };
  async function enter() {
    const earlier = self.client;
    const resuming = { resumeToken: earlier?.welcome.text(4), ack: earlier?.received };
    const client = await greet(t, url, { abilities: CAN.REWIND, instance, ...resuming }, trust());
    // Counting goes on from the WELCOME's `ack`, which is 0 only for a new place.
    client.socket.once("message", (welcome) => {
      client.sent = welcome[3] < 128 ? welcome[3] : welcome[3] - 128 + 128 * welcome[4];
      if (client.sent === 0) client.received = 0;
    });
    client.welcome = readFields((await client.next(TYPE.WELCOME)).body);
    if (!client.welcome.number(2)) self.joins++;
    await client.settle(TYPE.NOTICE);
    return (self.client = client);
  }
  self.back = () => until(() => !self.client.end || enter().catch(() => false));
  await enter();
  return self;
}

const fill = (t, balancer, rooms) =>
  Promise.all(
    rooms.map(async (name) => {
      const url = balancer.url(`/r/${name}`);
      return { name, url, seats: await Promise.all(["a", "b"].map((who) => seat(t, url, who))) };
    }),
  );

// A newcomer finds both seats there and online.
async function assertWhole(t, { name, url }) {
  const watcher = await join(t, url, { role: ROLE.WATCHER }, trust());
  const room = await watcher.room();
  const present = [16, 17].map((tag) => room.fields(tag).number(1) - room.fields(tag).number(2));
  assert.deepEqual(present, [1, 1], `${name} is split`);
  watcher.socket.close();
}

const assertAllWhole = (t, rooms) => Promise.all(rooms.map((room) => assertWhole(t, room)));
const seatsOf = (rooms) => rooms.flatMap((room) => room.seats);

async function comeBack(seats) {
  await Promise.all(seats.map(({ client }) => client.closed));
  await Promise.all(seats.map((seat) => seat.back()));
}

function onNode(node, rooms) {
  const some = rooms.filter((room) => node.has(room.name));
  assert(some.length > 0 && some.length < rooms.length, "the rooms are spread");
  return some;
}

async function startCluster(t, edits) {
  const nodes = await Promise.all([startNode(t), startNode(t)]);
  const balancer = await startBalancer(t, nodes, edits);
  const rooms = await fill(t, balancer, ROOMS);
  await assertAllWhole(t, rooms);
  return { nodes, balancer, rooms, second: onNode(nodes[1], rooms) };
}

describe("behind HAProxy", { ...needs("haproxy"), concurrency: 2 }, () => {
  it("a node that joins at a reload takes only new rooms, and everyone resumes", async (t) => {
    const { nodes, balancer, rooms } = await startCluster(t);
    const third = await startNode(t);
    await balancer.reload([...nodes, third]);
    await comeBack(seatsOf(rooms));
    await assertAllWhole(t, rooms);
    assert(seatsOf(rooms).every((seat) => seat.joins === 1));
    const names = ROOMS.map((name) => `new-${name}`);
    onNode(third, await fill(t, balancer, names));
  });

  it("a node is killed and comes back, long after the rooms' last request", async (t) => {
    const { nodes, balancer, rooms, second } = await startCluster(t, [[/expire 10m/, "expire 1s"]]);
    await nodes[1].kill();
    await balancer.sees(2, "DOWN");
    await comeBack(seatsOf(second));
    await assertAllWhole(t, rooms);

    await nodes[1].revive();
    await balancer.sees(2, "UP");
    // Once a room that was left after them has expired, theirs would have too.
    const passing = await join(t, balancer.url("/r/passing"), {}, trust());
    passing.socket.close();
    await until(async () => !(await balancer.ask("show table rooms")).includes("/r/passing"));
    await assertAllWhole(t, rooms);
    assert(!ROOMS.some(nodes[1].has));
    const untouched = rooms.filter((room) => !second.includes(room));
    assert(seatsOf(untouched).every((seat) => seat.joins === 1 && !seat.client.end));
  });

  it("a node that is alive but taken for dead loses its rooms whole", async (t) => {
    const { nodes, balancer, rooms, second } = await startCluster(t);
    nodes[1].isUnreachable = true;
    await comeBack(seatsOf(second));
    nodes[1].isUnreachable = false;
    await balancer.sees(2, "UP");
    await assertAllWhole(t, rooms);
    assert(ROOMS.every(nodes[0].has));
  });

  it("a draining node keeps an exchange to its end, and gets no new room", async (t) => {
    const { nodes, balancer, rooms, second } = await startCluster(t);
    const [talker, other] = second[0].seats;
    let ns = 0;
    const talk = () => talker.client.send(TYPE.TRACE, span([{ ns: ++ns, side: 0, on: true }], ns));
    const talking = setInterval(talk, 50);
    t.after(() => clearInterval(talking));
    talk();
    await talker.client.settle(TYPE.NOTICE);
    nodes[1].relay.child.kill("SIGTERM");
    await balancer.sees(2, "NOLB");

    const names = ROOMS.map((name) => `new-${name}`);
    await assertAllWhole(t, await fill(t, balancer, names));
    other.client.socket.terminate();
    await comeBack([other]);
    assert.equal(other.joins, 1);

    clearInterval(talking);
    await nodes[1].relay.succeeds();
    await comeBack(seatsOf(second));
    await assertAllWhole(t, rooms);
  });

  it("two first members who are sent to different nodes do not both get in", async (t) => {
    const { nodes, balancer, second } = await startCluster(t);
    const { url } = second[0];
    second[0].seats.forEach(({ client }) => client.socket.terminate());
    const clear = `clear table rooms key /r/${second[0].name}`;
    await until(async () => (await balancer.ask(clear)).trim() === "");

    // The first is held up on its way to node 1, while node 2, whose room this is, comes up.
    await balancer.ask("set server rooms/node2 state drain");
    const gate = new EventTarget();
    nodes[0].hold = (request) =>
      request.includes("/r/") && gate.dispatchEvent(new Event("held")) && once(gate, "go");
    const first = join(t, url, {}, trust());
    await once(gate, "held");
    await balancer.ask("set server rooms/node2 state ready");
    await join(t, url, {}, trust());
    gate.dispatchEvent(new Event("go"));
    await assert.rejects(first, /503/);
  });

  it("nodes count the client's own address, and the inside stays inside", async (t) => {
    const node = await startNode(t, ["--max-per-address", 1]);
    const balancer = await startBalancer(t, [node]);
    const from = (localAddress) => ({
      ...trust(),
      localAddress,
      headers: { "X-Forwarded-For": "192.0.2.1" },
    });
    await join(t, balancer.url("/r/x"), {}, from("127.0.0.2"));
    await join(t, balancer.url("/r/x"), {}, from("127.0.0.3"));
    await assert.rejects(join(t, balancer.url("/r/x"), {}, from("127.0.0.2")), /max-per-address/);
    await node.relay.says(/"joined".*"address":"127.0.0.3"/);
    const statusOf = async (path, i) =>
      (await get(balancer.url(path, "https"), from(`127.0.1.${i + 1}`))).status;
    const paths = ["/healthz", "/metrics", "/%6detrics", "//metrics", "/api/rooms"];
    assert.deepEqual(await Promise.all(paths.map(statusOf)), [200, 404, 400, 400, 401]);
  });

  const hasUser = process.getuid() === 0 && /^haproxy:/m.test(readFileSync("/etc/passwd", "utf8"));
  const asInstalled = { skip: !hasUser && "needs root, and the user that Debian's haproxy makes" };
  it("it gives up root, and logs requests", asInstalled, async (t) => {
    const nodes = [await startNode(t)];
    const { command, port } = await configureHaproxy(nodes, BRISK, { keepsUser: true });
    const balancer = start(t, command[0], command.slice(1));
    await untilServing(port);
    const folder = `/proc/${balancer.child.pid}`;
    assert.doesNotMatch(readFileSync(`${folder}/status`, "utf8"), /^[UG]id:.*\b0\b/m);
    await balancer.says(/127.0.0.1:\d+ .* 200 .*GET \/healthz/);
  });

  const addresses = Object.values(networkInterfaces()).flat();
  const withIpv6 = { skip: !addresses.some(({ address }) => address === "::1") && "needs IPv6" };
  it("it takes clients over IPv6 too", withIpv6, async (t) => {
    const node = await startNode(t);
    const balancer = await startBalancer(t, [node], [[/bind (\S+)(:\d+)/, "bind $1$2,[::1]$2"]]);
    const url = balancer.url("/r/x").replace("127.0.0.1", "[::1]");
    await join(t, url, {}, { ...trust(), servername: "localhost", headers: { host: "localhost" } });
    await node.relay.says(/"joined".*"address":"::"/);
  });
});
