// The parts of the page that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Catalogue, GATES } from "../../web/gate_chips.js";
import { MAX_EDGES, MAX_UNITS, Recording } from "../../web/recording.js";
import { layOut, unitAt } from "../../web/rows.js";
import { whatIsHappening } from "../../web/seats.js";
import { Reader, varint } from "../../web/wire.js";

// Pulses of 10 ns, 10 ns apart, which take a byte an edge.
function trace(start, pulses, side = 0) {
  const head = [0, ...[start, 1e9, 2 * pulses].flatMap(varint)];
  const edges = Buffer.alloc(2 * pulses, Buffer.from([81 + 2 * side, 80 + 2 * side]));
  edges[0] -= 80;
  return new Reader(Buffer.concat([Buffer.from(head), edges]));
}

const unit = (t_ns, meaning = "hello") =>
  JSON.stringify({ t_ns, end_ns: t_ns + 1, side: "A", seat: "A", meaning });

test("history that comes again is held once", () => {
  const recording = new Recording();
  for (const start of [1e6, 2e6, 1e6, 2e6, 3e6]) {
    recording.addTrace(0, trace(start, 10));
    recording.addUnit(unit(start));
  }
  recording.addUnit(unit(1e6, "something else at the same time"));
  assert.equal(recording.edgeCount, 60);
  assert.deepEqual(
    recording.units.map(({ start }) => start),
    [1e6, 1e6, 2e6, 3e6],
  );
});

test("the oldest is forgotten, in whole pulses and for good", () => {
  const recording = new Recording();
  for (let i = 0; i < 160; i++) {
    recording.addTrace(0, trace(i * 1e8, 8000, i % 2));
    recording.addUnit(unit(i * 1e8));
    assert(recording.edgeCount <= MAX_EDGES);
  }
  const held = recording.lanes.map(({ edges }) => edges.length);
  assert(recording.start > 0 && held.every((length) => length % 2 === 0));
  assert.equal(held[0] + held[1], recording.edgeCount);
  assert.equal(recording.lanes[1].edges.last, 159e8 + 159990);
  recording.addUnit(unit(0));
  assert(recording.units.every(({ start }) => start > recording.start));

  for (let i = 0; i < 2 * MAX_UNITS; i++) recording.addUnit(unit(2e10 + i));
  assert(recording.units.length <= MAX_UNITS);
  assert.deepEqual(recording.lanes[0].units.length, recording.units.length);
});

test("the sentence says whom we wait for", () => {
  const seat = (letter, name, more) => ({
    seat: letter,
    name,
    abilities: [],
    waiting_for: [],
    ...more,
  });
  const [kris, ethan] = [seat("A", "Kris"), seat("B", "Ethan")];
  for (const [status, sentence] of [
    [{ seats: [seat("A", "")] }, /^Seat A is waiting for a partner/],
    [{ seats: [kris, { ...ethan, offline: true }] }, /^Waiting for Ethan to get back/],
    [{ seats: [{ ...kris, waiting_for: ["B"] }, ethan] }, /^Waiting for Ethan\./],
    [{ seats: [kris, ethan], link: "none" }, /no link between Kris and Ethan/],
    [{ seats: [kris, ethan], title: "GB KISS", quiet_ms: 5 }, /^Signals of GB KISS are passing/],
    [{ seats: [kris, ethan], quiet_ms: 9000 }, /waiting for a game to send/],
  ]) {
    assert.match(whatIsHappening(status), sentence);
  }
});

test("chips are found by name or id", () => {
  const catalogue = new Catalogue(GATES[0]);
  const names = { 1: "Arrow", 3: "Arrow 2", 16: "Wide Arrow", 600: "Shield" };
  catalogue.addNames(Object.entries(names).map(([id, name]) => ({ id: Number(id), name })));
  assert.deepEqual(catalogue.search(" arrow"), { exact: 1, found: [1, 3, 16] });
  assert.deepEqual(catalogue.search("shi"), { exact: 0, found: [600] });
  assert.deepEqual(catalogue.search("65536"), { exact: 0, found: [] });
});

test("on a cable, each side's units have a strip of their own", () => {
  const recording = new Recording();
  recording.sources[0].frames.push(1e6, 0, 1, 2, 0xffff, 0xffff);
  for (const side of ["A", "B"]) {
    recording.addUnit(JSON.stringify({ t_ns: 1e6, end_ns: 2e6, side, seat: "A", meaning: side }));
  }
  const [row] = layOut(recording, true);
  const meaningAt = (y) => unitAt(row, y, 1e6, 0).fields.meaning;
  assert.deepEqual([meaningAt(row.signalTop - 30), meaningAt(row.signalTop - 10)], ["A", "B"]);
  assert.match(row.label, /words of A and B$/);
});
