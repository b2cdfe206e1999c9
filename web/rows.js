// Where each lane lies in the waveform, and what is found at a point of it.
import { duration, hex, letter } from "./format.js";
import { unitsUpTo } from "./recording.js";

/** @import { Lane, Recording, Series, Source, Unit } from "./recording.js" */

export const AXIS_HEIGHT = 24;
export const LABEL_HEIGHT = 20;
export const UNIT_HEIGHT = 20;
export const WORD_HEIGHT = 20;
const WAVE_HEIGHT = 38;
const ROW_GAP = 8;
export const FIRST_WORD_COLUMN = 2;
export const NORMAL32 = 1;

/**
 * A label and a strip of units, above either an LED's edges or the words of frames.
 * @typedef {object} Row
 * @property {string} label
 * @property {number} colour the seat or side whose colour it has
 * @property {Lane[]} lanes whose units it shows
 * @property {Series} series edges or frames
 * @property {boolean} hasFrames
 * @property {number} top
 * @property {number} signalTop
 * @property {number} bottom
 */

/**
 * @param {Source} source
 * @param {string | undefined} seatName undefined in a capture, which has no seats
 */
function rowsOf(source, seatName) {
  const lit = source.litLanes;
  const dark = source.lanes.filter((lane) => !lit.includes(lane) && lane.units.length > 0);
  const hasFrames = source.frames.length > 0;
  const shown = source.lanes.filter((l) => lit.includes(l) || (!hasFrames && dark.includes(l)));
  const rows = shown.map((lane) => {
    const alone = seatName && shown.length === 1;
    const side = `${seatName ? `${seatName} · side` : "Side"} ${letter(lane.side)}`;
    const colour = alone ? source.seat : lane.side;
    return { label: alone ? seatName : side, colour, lanes: [lane], series: lane.edges };
  });
  const label = `${seatName ? `${seatName} · link` : "Link"} cable, words of A to D`;
  if (hasFrames) rows.push({ label, colour: source.seat, lanes: dark, series: source.frames });
  return rows;
}

/**
 * @param {Recording} recording
 * @param {Map<number, string> | undefined} names of those seated, who get a lane even while dark
 * @returns {Row[]}
 */
export function layOut(recording, names) {
  let top = AXIS_HEIGHT;
  return recording.sources.flatMap((source) => {
    const { seat, lanes } = source;
    const name = names?.get(seat);
    const seatName = names && `Seat ${letter(seat)}${name ? `: ${name}` : ""}`;
    const rows = rowsOf(source, seatName);
    if (rows.length === 0 && seatName && name !== undefined) {
      rows.push({ label: seatName, colour: seat, lanes: [], series: lanes[seat].edges });
    }
    return rows.map((row) => {
      const hasFrames = row.series === source.frames;
      const isBare = row.series.length === 0 && row.lanes.length === 0;
      const signalTop = top + LABEL_HEIGHT + (isBare ? 0 : UNIT_HEIGHT);
      const height = hasFrames ? 4 * WORD_HEIGHT + 4 : isBare ? 0 : WAVE_HEIGHT;
      const bottom = signalTop + height + ROW_GAP;
      const placed = { ...row, hasFrames, top, signalTop, bottom };
      top = bottom;
      return placed;
    });
  });
}

/**
 * The latest unit of a row that is under way at a time.
 * @param {Row} row
 * @param {number} time
 * @param {number} slack
 * @returns {Unit | undefined}
 */
export function unitAt(row, time, slack) {
  for (const { units, longestUnit } of row.lanes) {
    const earliest = time - slack - longestUnit;
    for (let i = unitsUpTo(units, time + slack) - 1; i >= 0 && units[i].start >= earliest; i--) {
      if (units[i].end >= time - slack) return units[i];
    }
  }
}

/**
 * The time of the nearest edge or frame, if that is within `slack`; otherwise the time itself.
 * @param {Series} series
 * @param {number} time
 * @param {number} slack
 */
export function snap(series, time, slack) {
  const next = series.upTo(time);
  const near = [next - 1, next].filter((i) => i >= 0 && i < series.length).map((i) => series.at(i));
  near.sort((a, b) => Math.abs(a - time) - Math.abs(b - time));
  return Math.abs(near[0] - time) <= slack ? near[0] : time;
}

/**
 * Says what the signal does at a time.
 * @param {Row} row
 * @param {number} time
 */
export function describeAt({ series, hasFrames }, time) {
  const next = series.upTo(time);
  if (next === 0) return "";
  if (hasFrames) {
    const words = [0, 1, 2, 3].map((i) => hex(series.at(next - 1, FIRST_WORD_COLUMN + i), 4));
    return series.at(next - 1, 1) === NORMAL32
      ? `sent ${words[1]}${words[0]}, received ${words[3]}${words[2]}`
      : `words ${words.join(" ")}`;
  }
  if (next === series.length) return "";
  const rise = (next - 1) & ~1;
  const length = duration(series.at(next) - series.at(next - 1));
  const period = rise + 2 < series.length && duration(series.at(rise + 2) - series.at(rise));
  return `${next % 2 ? "light" : "dark"} for ${length}${period ? `, period ${period}` : ""}`;
}
