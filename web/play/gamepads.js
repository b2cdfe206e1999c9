// Game pads. A browser has no events for their buttons, so they are polled while one is connected.
import { Key } from "./messages.js";

const POLL_MS = 8;
const STICK_THRESHOLD = 0.5;
/** By the standard mapping's numbers, in the same places as in irrelay-play. */
const BUTTONS = Object.entries({
  0: Key.A,
  1: Key.B,
  2: Key.B,
  8: Key.Select,
  9: Key.Start,
  12: Key.Up,
  13: Key.Down,
  14: Key.Left,
  15: Key.Right,
});

/** @param {Gamepad} pad */
function keysOf({ buttons, axes: [across = 0, down = 0] }) {
  let keys = 0;
  for (const [index, key] of BUTTONS) keys |= buttons[+index]?.pressed ? key : 0;
  if (Math.abs(across) > STICK_THRESHOLD) keys |= across < 0 ? Key.Left : Key.Right;
  if (Math.abs(down) > STICK_THRESHOLD) keys |= down < 0 ? Key.Up : Key.Down;
  return keys;
}

export class Gamepads {
  held = 0;
  #timer = 0;

  /** @param {() => void} onChange */
  constructor(onChange) {
    const poll = () => {
      const pads = (navigator.getGamepads?.() ?? []).filter((pad) => pad !== null);
      const held = pads.reduce((keys, pad) => keys | keysOf(pad), 0);
      clearTimeout(this.#timer);
      if (pads.length > 0) this.#timer = setTimeout(poll, POLL_MS);
      if (held === this.held) return;
      this.held = held;
      onChange();
    };
    addEventListener("gamepadconnected", poll);
    poll();
  }
}
