// Where each lane lies in the waveform, and what is found at a point of it.
import { duration, hex, letter } from "./format.js";
import { NORMAL32, RELAY, unitsUpTo } from "./recording.js";

/** @import { Lane, Recording, Series, Source, Unit } from "./recording.js" */

export const AXIS_HEIGHT = 24;
export const LABEL_HEIGHT = 20;
export const UNIT_HEIGHT = 20;
export const WORD_HEIGHT = 20;
const WAVE_HEIGHT = 38;
const ROW_GAP = 8;
export const FIRST_WORD_COLUMN = 2;

/**
 * A label and a strip of units for each lane, above either an LED's edges or the words of frames.
 * @typedef {object} Row
 * @property {string} label
 * @property {number} colour the seat or side whose colour it has
 * @property {Lane[]} lanes whose units it shows
 * @property {Series} series edges or frames
 * @property {boolean} hasFrames
 * @property {number} wordCount how many words of each frame it shows
 * @property {number} top
 * @property {number} signalTop
 * @property {number} bottom
 */

/**
 * Whether this seat traces the signal of every seat, as the lowest does on these links.
 * @param {Source} source
 */
const showsAllSeats = ({ link }) => link === "rollback" || link === "mirror";

/** @param {Source} source */
function seatLabel({ seat, name, isShared }) {
  const plain = seat === RELAY ? "The relay" : `Seat ${letter(seat)}`;
  return name && !isShared && name !== plain ? `${plain}: ${name}` : plain;
}

/**
 * Whose light a lane shows, where its seat saw more than one.
 * @param {Recording} recording
 * @param {Lane} lane
 */
function laneLabel({ sources }, { seat, side }) {
  const source = sources[seat];
  if (showsAllSeats(source)) return seatLabel(sources[side]);
  if (source.link !== "stand-in") return `${seatLabel(source)} · side ${letter(side)}`;
  const partner = sources[side].name || letter(side);
  return seatLabel(source) + (side === seat ? "" : ` · stand-in for ${partner}`);
}

/**
 * @param {Recording} recording
 * @param {Source} source
 * @param {boolean} inRoom a capture has no seats
 */
function rowsOf(recording, source, inRoom) {
  const { seat, lanes, frames, litLanes, wordCount } = source;
  const rows = litLanes.map((lane) => {
    const row = { label: `Side ${letter(lane.side)}`, colour: lane.side, lanes: [lane] };
    if (inRoom && litLanes.length === 1 && !showsAllSeats(source)) {
      Object.assign(row, { label: seatLabel(source), colour: seat });
    } else if (inRoom) {
      row.label = laneLabel(recording, lane);
    }
    return { ...row, series: lane.edges };
  });
  const dark = lanes.filter((lane) => !litLanes.includes(lane) && lane.units.length > 0);
  const shownElsewhere = recording.sources.some((s) => showsAllSeats(s) && s.hasSignal);
  if (frames.length > 0) {
    const words =
      frames.at(frames.length - 1, 1) === NORMAL32
        ? "words sent and received"
        : `words of A ${wordCount > 2 ? "to" : "and"} ${letter(wordCount - 1)}`;
    const label = `${inRoom ? `${seatLabel(source)} · link` : "Link"} cable, ${words}`;
    rows.push({ label, colour: seat, lanes: dark, series: frames });
    return rows;
  }
  for (const lane of dark) {
    const label = `${seatLabel(source)} · side ${letter(lane.side)}`;
    rows.push({ label, colour: lane.side, lanes: [lane], series: frames });
  }
  if (source.isSeated && rows.length === 0 && !shownElsewhere) {
    rows.push({ label: seatLabel(source), colour: seat, lanes: [], series: frames });
  }
  return rows;
}

/**
 * @param {Recording} recording
 * @param {boolean} inRoom
 * @returns {Row[]}
 */
export function layOut(recording, inRoom) {
  let top = AXIS_HEIGHT;
  return recording.sources.flatMap((source) =>
    rowsOf(recording, source, inRoom).map((row) => {
      const hasFrames = row.series === source.frames;
      const isEmpty = row.series.length === 0;
      const { wordCount } = source;
      const strips = Math.max(row.lanes.length, isEmpty ? 0 : 1);
      const signalTop = top + LABEL_HEIGHT + strips * UNIT_HEIGHT;
      const height = isEmpty ? 0 : hasFrames ? wordCount * WORD_HEIGHT + 4 : WAVE_HEIGHT;
      const bottom = signalTop + height + ROW_GAP;
      const placed = { ...row, hasFrames, wordCount, top, signalTop, bottom };
      top = placed.bottom;
      return placed;
    }),
  );
}

/**
 * The latest unit that is under way at a time, in the row's strip at the height `y`.
 * @param {Row} row
 * @param {number} y
 * @param {number} time
 * @param {number} slack
 * @returns {Unit | undefined}
 */
export function unitAt(row, y, time, slack) {
  const strip = Math.max(Math.floor((y - row.top - LABEL_HEIGHT) / UNIT_HEIGHT), 0);
  for (const { units, longestUnit } of row.lanes.slice(strip, strip + 1)) {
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
export function describeAt({ series, hasFrames, wordCount }, time) {
  const next = series.upTo(time);
  if (next === 0) return "";
  if (hasFrames) {
    const words = [0, 1, 2, 3].map((i) => hex(series.at(next - 1, FIRST_WORD_COLUMN + i), 4));
    return series.at(next - 1, 1) === NORMAL32
      ? `sent ${words[1]}${words[0]}, received ${words[3]}${words[2]}`
      : `words ${words.slice(0, wordCount).join(" ")}`;
  }
  if (next === series.length) return "";
  const rise = (next - 1) & ~1;
  const length = duration(series.at(next) - series.at(next - 1));
  const period = rise + 2 < series.length && duration(series.at(rise + 2) - series.at(rise));
  return `${next % 2 ? "light" : "dark"} for ${length}${period ? `, period ${period}` : ""}`;
}
