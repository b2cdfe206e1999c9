// Numbers and names as people read them.

export const US = 1e3;
export const MS = 1e6;
export const SECOND = 1e9;

/** @param {number} index */
export const letter = (index) => "ABCD"[index];

/** @param {number} ns */
export function duration(ns) {
  const size = Math.abs(ns);
  if (size < US) return `${Math.round(ns)} ns`;
  if (size < MS) return `${Number((ns / US).toPrecision(4))} µs`;
  if (size < SECOND) return `${Number((ns / MS).toPrecision(4))} ms`;
  if (size < 120 * SECOND) return `${Number((ns / SECOND).toPrecision(4))} s`;
  if (size < 7200 * SECOND) return `${Math.round(ns / SECOND / 60)} min`;
  return `${Math.round(ns / SECOND / 3600)} h`;
}

/**
 * @param {number} ns
 * @param {number} decimals
 */
export const seconds = (ns, decimals = 6) => (ns / SECOND).toFixed(decimals);

/**
 * @param {number} number
 * @param {string} noun
 */
export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/**
 * @param {number} value
 * @param {number} digits
 */
export const hex = (value, digits) => value.toString(16).toUpperCase().padStart(digits, "0");

/** @param {string[]} items */
export const listed = (items) => new Intl.ListFormat("en-GB").format(items);

/** @param {number} bits bit n is seat n */
export const seatNames = (bits) =>
  listed([0, 1, 2, 3].filter((seat) => (bits >> seat) & 1).map((seat) => `seat ${letter(seat)}`));

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * Lines of bytes, each after its offset.
 * @param {string} data in hex
 * @param {number} width in bytes
 */
export const hexDump = (data, width) =>
  (data.match(new RegExp(`.{1,${2 * width}}`, "g")) ?? [])
    .map((line, i) => `${hex(width * i, 4)}  ${line.replace(/..(?!$)/g, "$& ")}`)
    .join("\n");
