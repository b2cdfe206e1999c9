// multi16.gba in real irrelay-play processes, through a real relay and a delayed line.
import { readFileSync } from "node:fs";
import { startGba } from "../../consoles/gba/gba.mjs";
import { make } from "../../play/players.mjs";
import { startLag, startRelay } from "../../support/harness.mjs";

// In the order of tests/roms/multi16/save.h.
export const traffics = [
  "constant",
  "streams",
  "uneven",
  "sum",
  "sum-of-sums",
  "checked",
  "sparse",
  "replies",
  "gates",
];
const FASTEST_BAUD = 3;

export async function delayedRoom(t, rttMs) {
  return (await startLag(t, await startRelay(t), rttMs / 2)).room("cable");
}

// Runs until the seat `first` has committed so many frames. Returns its figures and results.
export async function runCable(t, url, { seats, traffic, frames, first = 0, args = [] }) {
  const stats = make("json", "");
  const players = Array.from({ length: seats }, (_, seat) => {
    const own = seat === first ? ["--frames", frames, "--stats", stats] : [];
    const all = ["--seat", "ABCD"[seat], "--wait-for", seats, "--patience", 600, ...own, ...args];
    return startGba(t, "multi16.gba", url, all, [
      traffics.indexOf(traffic),
      FASTEST_BAUD,
      seat + 1,
    ]);
  });
  await players[first].succeeds();
  await Promise.all(players.map((player) => player.stop()));
  const [transfers, position, , miscounted, , stranded, ...rest] = players[first].saved().slice(4);
  return {
    stats: JSON.parse(readFileSync(stats, "utf8")),
    ...{ transfers, position, miscounted, stranded },
    ...{ words: rest.slice(0, 4), chips: rest.slice(4, 8) },
  };
}
