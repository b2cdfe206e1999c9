// The controls on a touch screen. The cross is one control, which a sliding thumb steers, and a
// thumb can slide between the buttons too.
import { h } from "../dom.js";
import { Key } from "./messages.js";

/** @import { KeyName } from "./messages.js" */

/** The middle of the cross, which presses nothing, as a part of its width. */
const DEAD_RADIUS = 0.08;
/** A diagonal needs the lesser direction to be this part of the greater, so it is rarely a slip. */
const DIAGONAL_RATIO = 0.6;
const BUZZ_MS = 8;

/**
 * @param {number} x from the middle of the cross, in parts of its width
 * @param {number} y
 */
export function directionAt(x, y) {
  if (Math.hypot(x, y) < DEAD_RADIUS) return 0;
  const across = Math.abs(x) >= Math.abs(y) * DIAGONAL_RATIO ? (x < 0 ? Key.Left : Key.Right) : 0;
  const upright = Math.abs(y) >= Math.abs(x) * DIAGONAL_RATIO ? (y < 0 ? Key.Up : Key.Down) : 0;
  return across | upright;
}

/**
 * @param {KeyName} name
 * @param {string} legend
 */
const control = (name, legend = name) =>
  h("div", { role: "button", "aria-label": name, "data-key": name }, h("span", {}, legend));

/** @param {Element | null | undefined} element */
const keyOf = (element) => Key[/** @type {KeyName} */ (element?.getAttribute("data-key"))] ?? 0;

export class TouchControls {
  held = 0;
  /** @type {Map<number, {steers: boolean, keys: number}>} */
  #fingers = new Map();
  #cross = h(
    "div",
    { class: "cross" },
    .../** @type {KeyName[]} */ (["Up", "Left", "Right", "Down"]).map((name) => control(name, "")),
  );
  element = h(
    "div",
    { class: "touch-controls" },
    this.#cross,
    h("div", { class: "round-keys" }, control("B"), control("A")),
    control("Select"),
    control("Start"),
  );

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
    const { element } = this;
    element.onpointerdown = (event) => {
      const target = /** @type {Element} */ (event.target);
      target.setPointerCapture(event.pointerId);
      this.#fingers.set(event.pointerId, { steers: this.#cross.contains(target), keys: 0 });
      this.#follow(event);
    };
    element.onpointermove = (event) => this.#follow(event);
    const release = (/** @type {PointerEvent} */ { pointerId }) => {
      this.#fingers.delete(pointerId);
      this.#show();
    };
    // The system, or a question that comes up, may take a finger away before it is lifted.
    for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
      addEventListener(type, release);
    }
    // A long press would open a menu, and on an iPhone a double tap would zoom or select.
    element.oncontextmenu = (event) => event.preventDefault();
    element.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
  }

  /** @param {PointerEvent} event */
  #follow({ pointerId, clientX, clientY }) {
    const finger = this.#fingers.get(pointerId);
    if (!finger) return;
    if (finger.steers) {
      const { x, y, width } = this.#cross.getBoundingClientRect();
      finger.keys = directionAt((clientX - x) / width - 0.5, (clientY - y) / width - 0.5);
    } else {
      const under = document.elementFromPoint(clientX, clientY)?.closest("[data-key]");
      finger.keys = under && !this.#cross.contains(under) ? keyOf(under) : 0;
    }
    this.#show();
  }

  #show() {
    const held = [...this.#fingers.values()].reduce((keys, finger) => keys | finger.keys, 0);
    if (held === this.held) return;
    if (held & ~this.held) navigator.vibrate?.(BUZZ_MS);
    this.held = held;
    for (const each of this.element.querySelectorAll("[data-key]")) {
      each.classList.toggle("held", (held & keyOf(each)) !== 0);
    }
    this.onChange();
  }
}
