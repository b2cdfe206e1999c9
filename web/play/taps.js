// Gives the game every press, however short. A finger can come and go between two video frames.

const MIN_HOLD_FRAMES = 2;
const MAX_WAITING_CHANGES = 8;

export class Taps {
  /** @type {number[]} */
  #waiting = [];
  #shown = 0;
  #shownFrames = MIN_HOLD_FRAMES;

  /** @param {number} keys all that are held now */
  change(keys) {
    // With the queue full the newest change is replaced, so that the last is always what is held.
    this.#waiting[Math.min(this.#waiting.length, MAX_WAITING_CHANGES - 1)] = keys;
  }

  /** The keys for the next video frame. */
  next() {
    if (this.#waiting.length > 0 && this.#shownFrames >= MIN_HOLD_FRAMES) {
      this.#shown = this.#waiting.shift() ?? 0;
      this.#shownFrames = 0;
    }
    this.#shownFrames++;
    return this.#shown;
  }
}
