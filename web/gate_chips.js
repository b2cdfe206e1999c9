// The kinds of Chip Gate, and the user's own names and favourites for each.
import { recall, remember } from "./storage.js";

/** `kind` is the id that a gate answers with, and `chips` the highest id known to be a chip. */
export const GATES = [
  { kind: 0xffc6, title: "Battle Chip Gate", game: "Battle Network 4", chips: 315 },
  { kind: 0xffc7, title: "Progress Chip Gate", game: "Battle Network 5", chips: 351 },
  { kind: 0xffc4, title: "Beast Link Gate", game: "Rockman EXE 6", chips: 500 },
  { kind: 0xff00, title: "Beast Link Gate", game: "Battle Network 6", chips: 500 },
];

const MAX_CHIP = 0xffff;
const MAX_NAME_LENGTH = 40;

/**
 * @param {string} text decimal, or hex after 0x
 * @returns {number} 0 if it is no chip's id
 */
export function parseChip(text) {
  const chip = /^\s*(\d+|0x[\da-f]+)\s*$/i.test(text) ? Number(text) : 0;
  return chip <= MAX_CHIP ? chip : 0;
}

/**
 * The relay reads the list, so that it means the same here as on the command line.
 * @param {Blob} file
 * @returns {Promise<{chips: {id: number, name: string}[], remark: string} | {error: string}>}
 */
export async function readChipList(file) {
  try {
    const response = await fetch("/api/chips", { method: "POST", body: file });
    const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
    return isJson ? await response.json() : { error: await response.text() };
  } catch {
    return { error: "it did not reach the relay, which reads it" };
  }
}

export class Catalogue {
  /** @param {(typeof GATES)[0]} gate */
  constructor(gate) {
    this.gate = gate;
    this.names = recall(`chips.${gate.kind}.names`, /** @type {Record<number, string>} */ ({}));
    this.folder = recall(`chips.${gate.kind}.folder`, /** @type {number[]} */ ([]));
  }

  #save() {
    remember(`chips.${this.gate.kind}.names`, this.names);
    remember(`chips.${this.gate.kind}.folder`, this.folder);
  }

  /**
   * @param {number} chip
   * @param {string} name
   */
  rename(chip, name) {
    this.names[chip] = name.trim().slice(0, MAX_NAME_LENGTH);
    this.#save();
  }

  /** @param {number} chip */
  toggleFavourite(chip) {
    const others = this.folder.filter((other) => other !== chip);
    this.folder = others.length < this.folder.length ? others : [...others, chip];
    this.#save();
  }

  /** @param {{id: number, name: string}[]} chips */
  addNames(chips) {
    for (const { id, name } of chips) this.names[id] = name.slice(0, MAX_NAME_LENGTH);
    this.#save();
  }

  /**
   * The chips whose id or name holds the text, the one that it names exactly first.
   * @param {string} text
   */
  search(text) {
    const wanted = text.trim().toLowerCase();
    const nameOf = (/** @type {number} */ chip) => (this.names[chip] ?? "").toLowerCase();
    const known = Array.from({ length: this.gate.chips }, (_, i) => i + 1);
    const all = [...new Set([...known, ...Object.keys(this.names).map(Number)])];
    const exact = parseChip(text) || (wanted && all.find((chip) => nameOf(chip) === wanted));
    const found = all.filter(
      (chip) => `${chip}`.startsWith(wanted) || nameOf(chip).includes(wanted),
    );
    return { exact: exact || 0, found: [...new Set([...(exact ? [exact] : []), ...found])] };
  }
}
