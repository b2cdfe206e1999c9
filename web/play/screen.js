// The picture. Each of its pixels gets a whole number of the display's, so that all are alike.
import { h, oncePerFrame } from "../dom.js";
import { HEIGHT, WIDTH } from "./messages.js";

const OPAQUE = 255;
const ROUNDING_ERROR = 0.01;
// On a display this fine nobody sees that pixels differ by one of its own, so size comes first.
const FINE_PIXEL_RATIO = 2;
const LEAST_PART_FILLED = 0.88;

export class Screen {
  #canvas = h("canvas", { width: WIDTH, height: HEIGHT, role: "img", "aria-label": "The picture" });
  #context = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
  /** @type {Uint8ClampedArray | undefined} */
  #pixels;
  #drawSoon = oncePerFrame(() => this.#draw());
  element = h("div", { class: "picture", tabindex: -1 }, this.#canvas);

  constructor() {
    new ResizeObserver(([{ contentRect }]) => this.#fit(contentRect)).observe(this.element);
  }

  /** @param {Uint8ClampedArray} pixels red, green, blue and a byte that means nothing */
  show(pixels) {
    this.#pixels = pixels;
    this.#drawSoon();
  }

  clear() {
    this.#pixels = undefined;
    this.#context.clearRect(0, 0, WIDTH, HEIGHT);
  }

  #draw() {
    if (!this.#pixels) return;
    for (let at = 3; at < this.#pixels.length; at += 4) this.#pixels[at] = OPAQUE;
    this.#context.putImageData(new ImageData(this.#pixels, WIDTH), 0, 0);
  }

  /** @param {DOMRectReadOnly} room */
  #fit({ width, height }) {
    const fitting = Math.min(width / WIDTH, height / HEIGHT) * devicePixelRatio;
    const whole = Math.max(1, Math.floor(fitting + ROUNDING_ERROR));
    const isTooSmall = devicePixelRatio >= FINE_PIXEL_RATIO && whole < fitting * LEAST_PART_FILLED;
    const scale = (isTooSmall ? fitting : whole) / devicePixelRatio;
    this.#canvas.style.width = `${WIDTH * scale}px`;
    this.#canvas.style.height = `${HEIGHT * scale}px`;
  }
}
