// The seats' lines over the last few minutes: a small plot for each figure, a line for each seat.
import { fill, h, panel, svg } from "./dom.js";
import { MS, SECOND } from "./format.js";

/** @import { RoomStatus, SeatStatus } from "./seats.js" */

const WINDOW = 120 * SECOND;
const FIRST_WINDOW = 10 * SECOND;
const MAX_SAMPLES = 1000;
/** A line is broken where figures are missing for longer. */
const GAP = 5 * SECOND;
const WIDTH = 240;
const HEIGHT = 36;

/**
 * `of` gets a seat now, the same seat a moment ago, and the milliseconds between the two. A plot
 * is at least `least` high, so that it does not blow up noise.
 * @type {{title: string, unit: string, least: number, help: string,
 *   of: (seat: SeatStatus, before: SeatStatus, ms: number) => number}[]}
 */
const FIGURES = [
  {
    title: "Round trip",
    unit: "ms",
    least: 10,
    help: "From the relay to the seat and back",
    of: (seat) => seat.round_trip_ms,
  },
  {
    title: "Jitter",
    unit: "ms",
    least: 5,
    help: "How much the round trip varies",
    of: (seat) => seat.jitter_ms,
  },
  {
    title: "Buffer",
    unit: "ms",
    least: 10,
    help: "How long a signal is held to ride out the jitter",
    of: (seat) => seat.buffer_ms,
  },
  {
    title: "Rollbacks",
    unit: "/s",
    least: 5,
    help: "How often the emulator rewinds",
    of: (seat, before, ms) => (1000 * (seat.rollbacks - before.rollbacks)) / ms,
  },
  {
    title: "Waiting",
    unit: "%",
    least: 10,
    help: "The share of time that the game stands still for its partner",
    of: (seat, before, ms) => Math.min((100 * (seat.waited_ms - before.waited_ms)) / ms, 100),
  },
];

/** @typedef {{time: number, seat: string, values: number[]}} Sample */

/**
 * @param {Sample[]} samples of one seat
 * @param {number} figure
 * @param {number} top the value at the top of the plot
 * @param {number} now
 * @param {number} window how far back the plot goes
 */
function path(samples, figure, top, now, window) {
  const steps = samples.map(({ time, values }, i) => {
    const x = WIDTH * (1 - (now - time) / window);
    const y = 1 + (HEIGHT - 2) * (1 - values[figure] / top);
    return `${i > 0 && time - samples[i - 1].time < GAP ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`;
  });
  return steps.join("");
}

/** @param {number} value */
const rounded = (value) => (value < 10 && value > 0 ? value.toFixed(1) : value.toFixed(0));

export class Plots {
  /** @type {Sample[]} */
  #samples = [];
  /** @type {{time: number, seats: SeatStatus[]} | undefined} */
  #last;
  #plots = h("div", { class: "plots" });
  #window = h("span", { class: "tally" });
  element = panel("Network", [this.#window], this.#plots);

  constructor() {
    this.#draw(0);
  }

  /**
   * @param {number} time on the recording's clock
   * @param {RoomStatus} status
   */
  add(time, { seats }) {
    const last = this.#last;
    const ms = last && time > last.time ? (time - last.time) / MS : Infinity;
    for (const seat of seats.filter((seat) => !seat.offline)) {
      const before = last?.seats.find((other) => other.seat === seat.seat) ?? seat;
      const values = FIGURES.map((figure) => Math.max(figure.of(seat, before, ms), 0));
      this.#samples.push({ time, seat: seat.seat, values });
    }
    this.#samples = this.#samples.filter((s) => s.time >= time - WINDOW).slice(-4 * MAX_SAMPLES);
    this.#last = { time, seats };
    if (!document.hidden) this.#draw(time);
  }

  /** @param {number} now */
  #draw(now) {
    const age = now - (this.#samples[0]?.time ?? now);
    const window = Math.max(Math.ceil(age / FIRST_WINDOW), 1) * FIRST_WINDOW;
    this.#window.textContent = `last ${window / SECOND} s`;
    const lines = [..."ABCD"]
      .map((seat) => ({ seat, samples: this.#samples.filter((sample) => sample.seat === seat) }))
      .filter(({ samples }) => samples.length > 0);
    const plots = FIGURES.map(({ title, unit, least, help }, figure) => {
      const peak = Math.max(0, ...this.#samples.map(({ values }) => values[figure]));
      const top = Math.max(1.15 * peak, least);
      const latest = lines.flatMap(({ seat, samples }) => {
        const { time, values } = samples[samples.length - 1];
        const text = `${seat} ${rounded(values[figure])}`;
        return time === now ? [h("span", { "data-seat": seat }, text)] : [];
      });
      const label = `${title}: at most ${rounded(peak)} ${unit}`;
      return h(
        "figure",
        { title: `${help}. ${label}.` },
        h("figcaption", {}, h("span", {}, title), ...latest, h("span", { class: "hint" }, unit)),
        svg(
          "svg",
          {
            viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
            preserveAspectRatio: "none",
            role: "img",
            "aria-label": label,
          },
          ...lines.map(({ seat, samples }) =>
            svg("path", { "data-seat": seat, d: path(samples, figure, top, now, window) }),
          ),
        ),
      );
    });
    fill(this.#plots, ...plots);
  }
}
