// Plays the real games on the stand-in link, with the guard on, and prints a table of the time that
// each exchange took. It needs IRRELAY_ROMS, and takes about six minutes.
import { missing, runPlay } from "../../plays/plays.mjs";

const plays = ["card-pop", "kiss-file", "mystery-gift", "send-card", "send-deck"];

const real = { args: ["--no-pause"] };
const gift = ["mystery-gift"];
const line = (rttMs) => ({ rttMs, jitterMs: rttMs / 5 });
// Between two consoles that cannot pause, the starter dismisses the gift's first pass.
const dismissal = (name) => (gift.includes(name) ? { keys: "1600 A 4" } : {});

const rows = [
  ["100 ms, no jitter", plays, () => ({ rttMs: 100 })],
  ["100 ms", plays, () => line(100)],
  ["300 ms", plays, () => line(300)],
  ["1000 ms", plays, () => line(1000)],
  [
    "300 ms, neither pauses",
    plays,
    (name) => ({ ...line(300), a: { ...real, ...dismissal(name) }, b: real }),
  ],
  ["300 ms, A does not pause", plays, () => ({ ...line(300), a: real })],
  ["300 ms, B does not pause", plays, () => ({ ...line(300), b: real })],
  ["50 ms, slow talk", gift, () => ({ ...line(50), args: ["--no-pause", "--slow-talk"] })],
];

async function measure(name, options) {
  const cleanUps = [];
  const test = { after: (step) => cleanUps.push(step) };
  const { a, b } = await runPlay(test, name, { link: "stand-in", ...options });
  await Promise.all(cleanUps.map((step) => step()));
  if (a.unmet.length + b.unmet.length > 0) {
    console.error(`${name} failed. A said:\n${a.stderr}B said:\n${b.stderr}`);
    process.exitCode = 1;
    return "FAILED";
  }
  return Math.round(Math.max(a.stats.exchange_ms, b.stats.exchange_ms));
}

const present = plays.filter((name) => !missing(name));
if (present.length === 0) {
  console.error(missing(plays[0]));
  process.exit(1);
}
const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
print(["Round trip", ...present]);
print(["---", ...present.map(() => "---:")]);
for (const [title, names, options] of rows) {
  const cells = present.map((name) => (names.includes(name) ? measure(name, options(name)) : ""));
  print([title, ...(await Promise.all(cells))]);
}
