// Draws the waveform. The work for a frame goes by the number of pixels, not of edges: where more
// than one edge falls on a pixel, the rest are skipped by bisection.
import { duration, hex, letter, SECOND, seconds } from "./format.js";
import { ABSENT_WORD, unitsUpTo } from "./recording.js";
import { AXIS_HEIGHT, FIRST_WORD_COLUMN, LABEL_HEIGHT, UNIT_HEIGHT, WORD_HEIGHT } from "./rows.js";

/** @import { Lane, Series, Unit } from "./recording.js" */
/** @import { Row } from "./rows.js" */
/** @import { Viewport } from "./viewport.js" */

const TEXT_FONT = "12px system-ui, sans-serif";
const NUMBER_FONT = "11px ui-monospace, monospace";
const DIGIT_WIDTH = 7;
const MIN_TEXT_WIDTH = 26;
const MIN_BOX_WIDTH = 3;
/** Where frames share a box, this many of them decide how strongly it is drawn. */
const MAX_SAMPLED_FRAMES = 16;

/**
 * Words that say nothing are faint, so that the others stand out at any zoom.
 * @param {number} word
 */
const strengthOf = (word) => (word === ABSENT_WORD ? 0.06 : word === 0 ? 0.14 : 0.45);

/** Columns of one pixel, joined where they touch, since filling costs by the rectangle. */
class Columns {
  /** @type {[number, number][]} from and to */
  #runs = [];

  /** @param {number} x no less than the last */
  add(x) {
    const last = this.#runs.at(-1);
    if (last && last[1] >= x) last[1] = x + 1;
    else this.#runs.push([x, x + 1]);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} top
   * @param {number} height
   */
  fill(pen, top, height) {
    for (const [from, to] of this.#runs) pen.fillRect(from, top, to - from, height);
  }
}

export class Painter {
  /** @type {Map<string, string>} */
  #colours = new Map();

  /**
   * Sizes and clears the canvas.
   * @param {HTMLCanvasElement} canvas
   * @param {Viewport} view
   * @param {number} height
   */
  constructor(canvas, view, height) {
    const [across, down] = [view.width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
      canvas.style.height = `${height}px`;
    }
    this.view = view;
    this.height = height;
    this.style = getComputedStyle(canvas);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, view.width, height);
    this.pen.textBaseline = "middle";
  }

  /**
   * @param {string | number} name of a colour in the style sheet, or a seat
   * @param {number} alpha
   */
  use(name, alpha = 1) {
    const property = typeof name === "number" ? `--seat-${letter(name)}` : `--${name}`;
    const colour = this.#colours.get(property) ?? this.style.getPropertyValue(property);
    this.#colours.set(property, colour);
    this.pen.fillStyle = colour;
    this.pen.globalAlpha = alpha;
  }

  /**
   * On the canvas or just off it, where coordinates are still small enough to draw.
   * @param {number} time
   */
  x(time) {
    return Math.round(Math.min(Math.max(this.view.xOf(time), -4), this.view.width + 4));
  }

  /**
   * Writes as much of the text as fits.
   * @param {string} text
   * @param {number} left
   * @param {number} right
   * @param {number} y
   */
  text(text, left, right, y) {
    left = Math.max(left, 0) + 5;
    const room = Math.min(right, this.view.width) - left - 4;
    let length = Math.min(text.length, Math.floor(room / 4));
    const cut = () => (length < text.length ? `${text.slice(0, length).trimEnd()}…` : text);
    while (length > 2 && this.pen.measureText(cut()).width > room) length -= 1 + (length >> 4);
    if (length > 2 || length === text.length) this.pen.fillText(cut(), left, y);
  }

  /** @param {number} origin */
  axis(origin) {
    const { pen, view } = this;
    const step = view.step(110);
    const decimals = Math.min(Math.max(Math.ceil(-Math.log10(step / SECOND) - 1e-9), 0), 9);
    pen.font = NUMBER_FONT;
    const first = Math.floor((view.start - origin) / step);
    for (let i = 0; i <= view.span / step + 1; i++) {
      const time = (first + i) * step;
      const x = Math.round(view.xOf(origin + time));
      this.use("line", 0.7);
      pen.fillRect(x, 6, 1, this.height);
      this.use("muted");
      if (x >= 0) pen.fillText(`${seconds(time, decimals)} s`, x + 5, AXIS_HEIGHT / 2);
    }
  }

  /**
   * @param {Row} row
   * @param {Unit | undefined} chosen
   */
  row(row, chosen) {
    const { pen, view } = this;
    this.use("line");
    pen.fillRect(0, row.top, view.width, 1);
    if (chosen && row.lanes.includes(chosen.lane)) {
      const [left, right] = [this.x(chosen.start), this.x(chosen.end)];
      this.use("focus", 0.13);
      pen.fillRect(left - 2, row.top + 1, right - left + 5, row.bottom - row.top - 1);
    }
    pen.font = `600 ${TEXT_FONT}`;
    this.use(row.colour);
    this.text(row.label, 5, view.width, row.top + LABEL_HEIGHT / 2 + 1);
    if (row.signalTop === row.top + LABEL_HEIGHT) {
      const x = pen.measureText(row.label).width + 14;
      pen.font = TEXT_FONT;
      this.use("muted");
      this.text("no signal yet", x, view.width, row.top + LABEL_HEIGHT / 2 + 1);
      return;
    }
    pen.font = TEXT_FONT;
    row.lanes.forEach((lane, strip) => {
      const colour = row.hasFrames ? lane.side : row.colour;
      this.units(lane, colour, row.top + LABEL_HEIGHT + strip * UNIT_HEIGHT);
    });
    if (row.hasFrames) this.words(row.series, row.wordCount, row.signalTop + 4);
    else this.wave(row.series, row.colour, row.signalTop + 6, row.bottom - 9);
  }

  /**
   * @param {Lane} lane
   * @param {number} colour
   * @param {number} top
   */
  units({ units, longestUnit }, colour, top) {
    const { pen, view } = this;
    let i = unitsUpTo(units, view.start - longestUnit - 1);
    while (i < units.length && units[i].start <= view.end) {
      const { start, end, fields } = units[i++];
      if (end < view.start) continue;
      const left = this.x(start);
      const width = Math.max(this.x(end) - left, MIN_BOX_WIDTH - 1);
      const wide = width >= MIN_TEXT_WIDTH;
      this.use("panel");
      pen.fillRect(left, top, width, UNIT_HEIGHT);
      this.use(fields.ok ? colour : "bad", wide ? 0.2 : fields.ok ? 0.45 : 1);
      pen.fillRect(left, top, width, UNIT_HEIGHT);
      pen.globalAlpha = 1;
      pen.fillRect(left, top + UNIT_HEIGHT - 2, width, 2);
      // The words go inside the box, or beside it if there is more room before the next.
      const free = i < units.length ? this.x(units[i].start) : view.width;
      const [from, to] =
        !wide && free - left > 3 * MIN_TEXT_WIDTH ? [left + width, free] : [left, left + width];
      if (to - from >= MIN_TEXT_WIDTH) {
        this.use(wide ? "text" : "muted");
        this.text(`${fields.ok ? "" : "⚠ "}${fields.meaning}`, from, to, top + UNIT_HEIGHT / 2);
      } else if (width < MIN_BOX_WIDTH) {
        // Of the rest on these pixels, an error is the one to show.
        const next = unitsUpTo(units, view.timeAt(left + MIN_BOX_WIDTH));
        while (i < next - 1 && (units[i].fields.ok || !fields.ok)) i++;
      }
    }
  }

  /**
   * @param {Series} edges
   * @param {number} colour
   * @param {number} high
   * @param {number} low
   */
  wave(edges, colour, high, low) {
    const { pen, view } = this;
    const [lines, light, blur] = [new Path2D(), new Path2D(), new Columns()];
    let passed = edges.upTo(view.start);
    for (let from = -1; from < view.width;) {
      const x = passed < edges.length ? Math.max(this.x(edges.at(passed)), from) : view.width + 1;
      if (x > from) {
        lines.rect(from, passed % 2 ? high : low - 1, x - from, 1);
        if (passed % 2) light.rect(from, high, x - from, low - high);
      }
      const next = Math.max(edges.upTo(view.timeAt(x + 0.5)), passed + 1);
      if (next - passed > 1) blur.add(x);
      else lines.rect(x, high, 1, low - high);
      [passed, from] = [next, x + 1];
    }
    this.use(colour, 0.16);
    pen.fill(light);
    pen.globalAlpha = 0.75;
    blur.fill(pen, high, low - high);
    pen.globalAlpha = 1;
    pen.fill(lines);
  }

  /**
   * @param {Series} frames
   * @param {number} wordCount
   * @param {number} top
   */
  words(frames, wordCount, top) {
    const { pen, view } = this;
    /** @type {[number, number, number, number][]} first frame, left, width, frame after */
    const boxes = [];
    for (let i = Math.max(frames.upTo(view.start) - 1, 0); i < frames.length;) {
      const left = this.x(frames.at(i));
      if (left > view.width) break;
      const next = Math.max(frames.upTo(view.timeAt(left + MIN_BOX_WIDTH)), i + 1);
      const after = next < frames.length ? this.x(frames.at(next)) : Infinity;
      const width = next > i + 1 ? MIN_BOX_WIDTH - 1 : Math.min(after - left - 1, 6 * DIGIT_WIDTH);
      if (view.xOf(frames.at(i)) > -width) boxes.push([i, left, Math.max(width, 1), next]);
      i = next;
    }
    pen.font = NUMBER_FONT;
    for (let side = 0; side < wordCount; side++, top += WORD_HEIGHT) {
      const wordOf = (/** @type {number} */ i) => frames.at(i, FIRST_WORD_COLUMN + side);
      this.use(side);
      for (const [i, left, width, next] of boxes) {
        let strength = 0;
        for (let n = i; n < Math.min(next, i + MAX_SAMPLED_FRAMES); n++) {
          strength = Math.max(strength, strengthOf(wordOf(n)));
        }
        pen.globalAlpha = strength;
        pen.fillRect(left, top, width, WORD_HEIGHT - 3);
      }
      this.use("text");
      for (const [i, left, width] of boxes.filter((box) => box[2] >= 4.2 * DIGIT_WIDTH)) {
        pen.globalAlpha = wordOf(i) === ABSENT_WORD ? 0.5 : 1;
        pen.fillText(hex(wordOf(i), 4), left + width / 2 - 2 * DIGIT_WIDTH + 1, top + 9);
      }
    }
  }

  /** @param {number[]} times one or two */
  cursors(times) {
    const { pen, view } = this;
    const xs = times.map((time) => this.x(time));
    this.use("text", 0.8);
    for (const x of xs) pen.fillRect(x, 0, 1, this.height);
    if (xs.length < 2 || xs[0] === xs[1]) return;
    const [left, right] = [Math.min(...xs), Math.max(...xs)];
    pen.globalAlpha = 0.06;
    pen.fillRect(left, 0, right - left, this.height);
    pen.font = NUMBER_FONT;
    const label = duration(Math.abs(times[1] - times[0]));
    const width = pen.measureText(label).width + 12;
    const x = Math.min(Math.max((left + right - width) / 2, 0), view.width - width);
    pen.globalAlpha = 1;
    pen.fillRect(x, 3, width, AXIS_HEIGHT - 6);
    this.use("panel");
    pen.fillText(label, x + 6, AXIS_HEIGHT / 2);
  }

  /**
   * The whole signal in small, and the part of it that is shown.
   * @param {Row[]} rows
   * @param {Viewport} shown
   */
  overview(rows, shown) {
    const { pen, view, height } = this;
    const thickness = (height - 8) / rows.length;
    rows.forEach(({ series, colour }, index) => {
      const columns = new Columns();
      for (let i = series.upTo(view.start); i < series.length;) {
        const x = this.x(series.at(i));
        columns.add(x);
        i = Math.max(series.upTo(view.timeAt(x + 0.5)), i + 1);
      }
      this.use(colour, 0.8);
      columns.fill(pen, 4 + index * thickness, Math.max(thickness - 1, 1));
    });
    const left = this.x(shown.start);
    const right = Math.max(this.x(shown.end), left + 2);
    this.use("panel", 0.6);
    pen.fillRect(0, 0, Math.max(left, 0), height);
    pen.fillRect(right, 0, view.width, height);
    this.use("focus");
    for (const x of [left, right - 1]) pen.fillRect(x, 0, 1, height);
    for (const y of [0, height - 1]) pen.fillRect(left, y, right - left, 1);
  }
}
