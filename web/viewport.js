// The stretch of time that the waveform shows.
import { MS, SECOND, US } from "./format.js";

const NARROWEST = US;
const WIDEST = 7 * 86_400 * SECOND;
const LEAST_LIVE = 50 * MS;
const MOST_LIVE = 3 * SECOND;
const MARGIN = 0.03;

export class Viewport {
  start = 0;
  span = SECOND;
  /** In CSS pixels. */
  width = 1;

  get end() {
    return this.start + this.span;
  }

  /** @param {number} time */
  xOf(time) {
    return ((time - this.start) / this.span) * this.width;
  }

  /** @param {number} x */
  timeAt(x) {
    return this.start + (x / this.width) * this.span;
  }

  /** @param {number} pixels */
  pan(pixels) {
    this.start = this.timeAt(pixels);
  }

  /**
   * @param {number} factor above 1 shows more
   * @param {number} x stays where it is
   */
  zoom(factor, x) {
    const time = this.timeAt(x);
    this.span = Math.min(Math.max(this.span * factor, NARROWEST), WIDEST);
    this.centre(time, x);
  }

  /**
   * @param {number} time
   * @param {number} x where to put it
   */
  centre(time, x = this.width / 2) {
    this.start = time - (x / this.width) * this.span;
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {number} margin on each side, as a part of the width
   */
  fit(start, end, margin = MARGIN) {
    this.span = (end > start ? end - start : MS) / (1 - 2 * margin);
    this.zoom(1, 0);
    this.centre((start + end) / 2);
  }

  /**
   * @param {number} time goes to the right edge
   * @param {number} [since] is kept in sight as well, within reason
   */
  follow(time, since) {
    if (since !== undefined) {
      // In steps, so that the picture does not crawl as the signal grows.
      const wanted = Math.min(Math.max(time - since, LEAST_LIVE), MOST_LIVE) / (1 - 2 * MARGIN);
      this.span = SECOND * 2 ** (Math.ceil(2 * Math.log2(wanted / SECOND)) / 2);
    }
    this.centre(time, (1 - MARGIN) * this.width);
  }

  /**
   * Keeps a part of the signal in sight.
   * @param {number} start
   * @param {number} end
   */
  stayNear(start, end) {
    const reach = (1 - MARGIN) * this.span;
    this.start = Math.min(Math.max(this.start, start - reach), end - this.span + reach);
  }

  /**
   * The round step of time that takes at least this many pixels.
   * @param {number} pixels
   */
  step(pixels) {
    const least = (pixels / this.width) * this.span;
    const decade = 10 ** Math.floor(Math.log10(least));
    return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  }
}
