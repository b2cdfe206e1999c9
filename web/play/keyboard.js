// The keyboard, by the keys' positions, and the table in which they are changed.
import { button, fill, h, hint } from "../dom.js";
import { recall, remember } from "../storage.js";
import { Key } from "./messages.js";

/** @import { KeyName } from "./messages.js" */

/** @type {Record<KeyName, string>} the same as irrelay-play's */
const USUAL_CODES = {
  Up: "ArrowUp",
  Down: "ArrowDown",
  Left: "ArrowLeft",
  Right: "ArrowRight",
  A: "KeyX",
  B: "KeyZ",
  Start: "Enter",
  Select: "Backspace",
};
const NAMES = /** @type {KeyName[]} */ (Object.keys(USUAL_CODES));
const ARROWS = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→" };

/**
 * Whether the element in focus has its own use for a key.
 * @param {KeyboardEvent} event
 */
function isForPage({ target, code, ctrlKey, metaKey, altKey }) {
  const isModifier = /^(Control|Meta|Alt)/.test(code);
  if ((ctrlKey || metaKey || altKey) && !isModifier) return true;
  if (!(target instanceof Element)) return false;
  const activates = code === "Enter" || code === "Space";
  return !!target.closest(`input, select, dialog${activates ? ", button, a, summary" : ""}`);
}

export class Keyboard {
  held = 0;
  #codes = { ...USUAL_CODES, ...recall("keys", {}) };
  /** @type {Record<string, string>} what is printed on each key, as far as that is known */
  #legends = { ...ARROWS, ...recall("legends", {}) };
  /** @type {KeyName | undefined} the button that waits for its new key */
  #changing;
  #table = h("div", { class: "key-table" });
  element = h(
    "div",
    { class: "stack" },
    this.#table,
    hint("Click a key to change it. A game pad works as soon as you press one of its buttons."),
  );

  /**
   * @param {(event: KeyboardEvent) => boolean} isWanted whether keys go to the game now
   * @param {() => void} onChange
   */
  constructor(isWanted, onChange) {
    const hold = (/** @type {number} */ keys) => {
      this.held = keys;
      onChange();
    };
    addEventListener("keydown", (event) => {
      if (this.#changing) return this.#assign(this.#changing, event);
      const key = this.#keyAt(event.code);
      if (!key || !isWanted(event) || isForPage(event)) return;
      event.preventDefault();
      hold(this.held | key);
    });
    addEventListener("keyup", ({ code }) => hold(this.held & ~this.#keyAt(code)));
    addEventListener("blur", () => hold(0));
    this.#table.addEventListener("focusout", () => this.#change(undefined));
    this.#buildTable();
    this.#learnLayout();
  }

  /** @param {KeyName} name */
  legendOf(name) {
    const code = this.#codes[name];
    return this.#legends[code] ?? code.replace(/^(Key|Digit)/, "").replace(/(.)([A-Z])/, "$1 $2");
  }

  /** @param {string} code */
  #keyAt(code) {
    const name = NAMES.find((each) => this.#codes[each] === code);
    return name ? Key[name] : 0;
  }

  /** Only some browsers tell, and only over https. */
  async #learnLayout() {
    const { keyboard } = /** @type {any} */ (navigator);
    const layout = await keyboard?.getLayoutMap().catch(() => undefined);
    for (const [code, legend] of layout ?? []) this.#legends[code] = legend.toUpperCase();
    this.#change(this.#changing);
  }

  /**
   * @param {KeyName} name
   * @param {KeyboardEvent} event
   */
  #assign(name, event) {
    const { code, key } = event;
    if (code === "Tab") return;
    event.preventDefault();
    if (code && code !== "Escape") {
      // A key that another button had is swapped, so that every button keeps one.
      const other = NAMES.find((each) => this.#codes[each] === code);
      if (other) this.#codes[other] = this.#codes[name];
      this.#codes[name] = code;
      if (/^\S$/.test(key)) this.#legends[code] = key.toUpperCase();
      remember("keys", this.#codes);
      remember("legends", this.#legends);
    }
    this.#change(undefined);
  }

  /** @param {KeyName | undefined} changing */
  #change(changing) {
    this.#changing = changing;
    for (const cap of this.#table.querySelectorAll("button")) {
      const name = /** @type {KeyName} */ (cap.name);
      cap.textContent = name === changing ? "Press a key" : this.legendOf(name);
      cap.ariaLabel = `Key for ${name}: ${cap.textContent}`;
    }
  }

  #buildTable() {
    const row = (/** @type {KeyName} */ name) => {
      const cap = button("", () => (cap.focus(), this.#change(name)), { name });
      return h("div", {}, h("span", {}, name), cap);
    };
    fill(this.#table, ...NAMES.map(row));
    this.#change(undefined);
  }
}
