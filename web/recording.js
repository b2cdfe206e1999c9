// All that the page holds of a signal: edges, frames and units, by the seat that saw them. It is
// bounded, and forgets the oldest first. Times are in nanoseconds.
import { readSpan } from "./wire.js";

export const MAX_EDGES = 2 ** 21;
export const MAX_FRAMES = 2 ** 18;
export const MAX_UNITS = 50_000;
const MAX_UNIT_CHARACTERS = 2 ** 24;
const SIDES = "ABCD";
export const ABSENT_WORD = 0xffff;
export const NORMAL32 = 1;
/** In place of a seat, for units that the relay makes itself. */
export const RELAY = 4;
/** Quiet for this long lies between exchanges. */
const PAUSE = 1e9;

/**
 * What `irrelay decode --json` prints, and more that explains it.
 * @typedef {object} UnitFields
 * @property {number} t_ns
 * @property {number} end_ns
 * @property {string} side
 * @property {string} [seat]
 * @property {string} protocol
 * @property {string} kind
 * @property {string} data
 * @property {boolean} ok
 * @property {string} [error]
 * @property {string} meaning
 *
 * @typedef {{start: number, end: number, lane: Lane, fields: UnitFields, size: number}} Unit
 */

/**
 * How many of the items lie at or before a time.
 * @param {number} length
 * @param {(index: number) => number} timeAt
 * @param {number} time
 */
export function bisect(length, timeAt, time) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timeAt(middle) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * @param {Unit[]} units in order of their starts
 * @param {number} time
 */
export const unitsUpTo = (units, time) => bisect(units.length, (i) => units[i].start, time);

/** Rows of numbers, of which the first is a time, in order of that. */
export class Series {
  length = 0;
  #values = new Float64Array(0);

  /** @param {number} width */
  constructor(width) {
    this.width = width;
  }

  /**
   * @param {number} index
   * @param {number} column
   */
  at(index, column = 0) {
    return this.#values[index * this.width + column];
  }

  get last() {
    return this.length > 0 ? this.at(this.length - 1) : -Infinity;
  }

  /** @param {number} time */
  upTo(time) {
    return bisect(this.length, (index) => this.at(index), time);
  }

  /** @param {number[]} row */
  push(...row) {
    const offset = this.length++ * this.width;
    if (offset === this.#values.length) {
      const larger = new Float64Array(Math.ceil(1.5 * this.length + 256) * this.width);
      larger.set(this.#values);
      this.#values = larger;
    }
    for (let i = 0; i < row.length; i++) this.#values[offset + i] = row[i];
  }

  /** @param {number} count */
  drop(count) {
    this.#values = this.#values.slice(count * this.width, this.length * this.width);
    this.length -= count;
  }
}

/** One LED, as one seat saw it. */
export class Lane {
  /** The even ones rise. */
  edges = new Series(1);
  /** @type {Unit[]} */
  units = [];
  longestUnit = 0;

  /**
   * @param {number} seat
   * @param {number} side
   */
  constructor(seat, side) {
    this.seat = seat;
    this.side = side;
  }
}

/** What one seat saw. */
export class Source {
  /** Each is a time, a kind and four words. */
  frames = new Series(6);
  /** How many of a frame's words have been in use. A cable has at least two ends. */
  wordCount = 2;
  /** Of whoever sits here, or sat here last. */
  name = "";
  isSeated = false;
  /** Its signal is from more than one occupant, so no name goes with it. */
  isShared = false;
  /** The link on which it last saw anything. */
  link = "";

  /** @param {number} seat */
  constructor(seat) {
    this.seat = seat;
    this.lanes = [0, 1, 2, 3].map((side) => new Lane(seat, side));
  }

  get litLanes() {
    return this.lanes.filter((lane) => lane.edges.length > 0);
  }

  get hasSignal() {
    return this.frames.length > 0 || this.litLanes.length > 0;
  }

  /** On a cable's stand-in link, the relay decodes the same blocks and commands as each seat. */
  get repeatsRelay() {
    return this.link === "stand-in" && this.frames.length > 0;
  }
}

export class Recording {
  sources = [0, 1, 2, 3, RELAY].map((seat) => new Source(seat));
  lanes = this.sources.flatMap((source) => source.lanes);
  /** @type {Unit[]} */
  units = [];
  /** The time of its first and its last item. */
  start = Infinity;
  end = -Infinity;
  exchangeStart = 0;
  /** The time that people see as zero. It stays when the start is forgotten. */
  origin = NaN;
  /** Added to every time that comes in. */
  shift = 0;
  edgeCount = 0;
  frameCount = 0;
  #unitCharacters = 0;
  /** What lies before this was forgotten, and stays so when the relay repeats its history. */
  #horizon = -Infinity;

  get isEmpty() {
    return this.end < this.start;
  }

  /**
   * Takes the body of a TRACE. What it holds already is skipped.
   * @param {number} seat
   * @param {import("./wire.js").Reader} body
   */
  addTrace(seat, body) {
    const source = this.sources[seat];
    const { lanes, frames } = source;
    readSpan(body, {
      edge: (time, side, on) => {
        const { edges } = lanes[side];
        time += this.shift;
        const isNew = on ? time > edges.last && time > this.#horizon : time >= edges.last;
        if (!isNew || on !== (edges.length % 2 === 0)) return;
        edges.push(time);
        this.edgeCount++;
        this.#cover(time, time);
      },
      frame: (time, kind, words) => {
        time += this.shift;
        if (time <= Math.max(frames.last, this.#horizon)) return;
        frames.push(time, kind, ...words);
        while (words.slice(source.wordCount).some((w) => kind === NORMAL32 || w !== ABSENT_WORD)) {
          source.wordCount++;
        }
        this.frameCount++;
        this.#cover(time, time);
      },
    });
    this.#trim();
  }

  /**
   * Takes the body of a UNIT, unless it holds that one already.
   * @param {string} json
   * @param {number} seat whose it is if it does not say
   */
  addUnit(json, seat = RELAY) {
    /** @type {UnitFields} */
    const fields = JSON.parse(json);
    const [start, end] = [fields.t_ns + this.shift, fields.end_ns + this.shift];
    const source = this.sources[fields.seat ? SIDES.indexOf(fields.seat) : seat];
    const lane = source.lanes[SIDES.indexOf(fields.side)];
    const place = unitsUpTo(lane.units, start);
    for (let i = place - 1; i >= 0 && lane.units[i].start === start; i--) {
      if (lane.units[i].fields.meaning === fields.meaning) return;
    }
    if (start <= this.#horizon) return;
    const unit = { start, end, lane, fields, size: json.length };
    lane.units.splice(place, 0, unit);
    lane.longestUnit = Math.max(lane.longestUnit, end - start);
    this.units.splice(unitsUpTo(this.units, start), 0, unit);
    this.#unitCharacters += unit.size;
    this.#cover(start, end);
    this.#trim();
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  #cover(start, end) {
    if (Number.isNaN(this.origin)) this.origin = start;
    if (start < this.start) this.start = start;
    if (start > this.end + PAUSE) this.exchangeStart = start;
    if (end > this.end) this.end = end;
  }

  #trim() {
    /** @param {Series[]} all */
    const quarterOfLongest = (all) => {
      const longest = all.reduce((a, b) => (a.length > b.length ? a : b));
      return longest.at(longest.length >> 2);
    };
    if (this.edgeCount > MAX_EDGES) {
      this.#forgetUpTo(quarterOfLongest(this.lanes.map((lane) => lane.edges)));
    }
    if (this.frameCount > MAX_FRAMES) {
      this.#forgetUpTo(quarterOfLongest(this.sources.map((source) => source.frames)));
    }
    if (this.units.length > MAX_UNITS || this.#unitCharacters > MAX_UNIT_CHARACTERS) {
      this.#forgetUpTo(this.units[this.units.length >> 2].start);
    }
  }

  /** @param {number} time */
  #forgetUpTo(time) {
    this.start = this.#horizon = time;
    for (const { edges, units } of this.lanes) {
      const count = edges.upTo(time) & ~1;
      edges.drop(count);
      this.edgeCount -= count;
      units.splice(0, unitsUpTo(units, time));
    }
    for (const { frames } of this.sources) {
      const count = frames.upTo(time);
      frames.drop(count);
      this.frameCount -= count;
    }
    for (const unit of this.units.splice(0, unitsUpTo(this.units, time))) {
      this.#unitCharacters -= unit.size;
    }
  }
}
