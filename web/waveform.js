// The waveform: a lane for each LED and cable, with its units, and the means to move and measure.
import { button, h, oncePerFrame, panel, setText } from "./dom.js";
import { count, duration, MS, seconds } from "./format.js";
import { watchGestures } from "./gestures.js";
import { Painter } from "./painter.js";
import { describeAt, layOut, snap, unitAt } from "./rows.js";
import { Viewport } from "./viewport.js";

/** @import { Recording, Unit } from "./recording.js" */
/** @import { Row } from "./rows.js" */

const OVERVIEW_HEIGHT = 26;
const EMPTY_HEIGHT = 150;
const SNAP_PIXELS = 6;
const FRAME_NS = 4 * MS;
const HELP = "Drag to move, scroll or pinch to zoom, click twice to measure.";
const KEYS =
  "Left and right arrows move, plus and minus zoom, Home shows everything. Comma and full stop " +
  "step the cursor from edge to edge, up and down change its lane, Enter pins it, Escape clears.";

export class Waveform {
  view = new Viewport();
  /** @type {(unit: Unit) => void} */
  onChoose = () => {};
  onLive = () => {};
  update = oncePerFrame(() => this.draw());

  /** While live, it zooms to the latest exchange until the user zooms. */
  #fitsItself = true;
  #whole = new Viewport();
  /** @type {Row[]} */
  #rows = [];
  /** @type {Unit | undefined} */
  #chosen;
  /** @type {number[]} up to two times, to measure between */
  #pins = [];
  /** @type {{row: number, time: number} | undefined} */
  #cursor;
  #canvas = h("canvas", {
    class: "lanes",
    tabindex: 0,
    role: "application",
    "aria-label": `Waveform. ${KEYS}`,
  });
  #overview = h("canvas", { class: "overview", "aria-hidden": "true" });
  #readout = h("output", { class: "readout", "aria-label": "Cursor" });
  #scale = h("span", { class: "scale" });
  #blank = h("p", { class: "blank" });
  #pause = button("Pause", () => this.setLive(!this.live), { class: "pause" });

  /**
   * @param {Recording} recording
   * @param {boolean} grows whether it is a room's, and not a capture
   * @param {HTMLElement[]} controls to show beside its own
   */
  constructor(recording, grows, controls) {
    this.recording = recording;
    this.grows = this.live = grows;
    this.#blank.textContent = grows ? "Light and link traffic will appear here." : "No signal.";
    const zoom = h(
      "span",
      { class: "group" },
      button("−", () => this.#zoomByStep(2), { "aria-label": "Zoom out", title: "Zoom out (−)" }),
      button("+", () => this.#zoomByStep(0.5), { "aria-label": "Zoom in", title: "Zoom in (+)" }),
      button("All", () => this.showAll(), { title: "Show everything (Home)" }),
    );
    this.element = panel(
      "Waveform",
      [grows && this.#pause, zoom, ...controls],
      h("div", { class: "screen" }, this.#canvas, this.#blank),
      this.#overview,
      h("footer", { title: KEYS }, this.#readout, this.#scale),
    );
    this.#listen();
  }

  /** @param {boolean} live */
  setLive(live) {
    this.live = live && this.grows;
    this.#fitsItself = true;
    if (this.live) this.onLive();
    this.update();
  }

  showAll() {
    if (!this.recording.isEmpty) this.view.fit(this.recording.start, this.recording.end);
    this.setLive(false);
  }

  /** @param {Unit} unit */
  show(unit) {
    this.#chosen = unit;
    // A unit that takes no time is shown among the frames around it.
    const reach = unit.end > unit.start ? 0 : (this.view.width / 100) * FRAME_NS;
    this.view.fit(unit.start - reach, unit.end + reach, reach ? 0 : 0.12);
    this.setLive(false);
  }

  #listen() {
    watchGestures(this.#canvas, {
      pan: (pixels) => this.#move(() => this.view.pan(pixels)),
      zoom: (factor, x) => this.#move(() => this.view.zoom(factor, x)),
      tap: (x, y) => this.#tap(x, y),
      point: (x, y) => this.#point(x, y),
      leave: () => this.#point(NaN, NaN),
    });
    this.#overview.onpointerdown = this.#overview.onpointermove = (event) => {
      if (!event.buttons) return;
      this.#overview.setPointerCapture(event.pointerId);
      this.#move(() => this.view.centre(this.#whole.timeAt(event.offsetX)));
    };
    this.#canvas.onkeydown = (event) => {
      const act = !event.ctrlKey && !event.metaKey && !event.altKey && this.#actions[event.key];
      if (!act) return;
      event.preventDefault();
      act();
      this.update();
    };
    new ResizeObserver(this.update).observe(this.#canvas);
    addEventListener("themechange", this.update);
  }

  /** @type {Record<string, () => unknown>} */
  #actions = {
    ArrowLeft: () => this.#move(() => this.view.pan(-this.view.width / 5)),
    ArrowRight: () => this.#move(() => this.view.pan(this.view.width / 5)),
    ArrowUp: () => this.#step(-1, 0),
    ArrowDown: () => this.#step(1, 0),
    ",": () => this.#step(0, -1),
    ".": () => this.#step(0, 1),
    "+": () => this.#zoomByStep(0.5),
    "=": () => this.#zoomByStep(0.5),
    "-": () => this.#zoomByStep(2),
    Home: () => this.showAll(),
    End: () => this.setLive(true),
    " ": () => this.setLive(!this.live),
    Enter: () => this.#pin(),
    Escape: () => (this.#pins = []),
  };

  /** @param {() => void} change */
  #move(change) {
    if (this.recording.isEmpty) return;
    change();
    this.view.stayNear(this.recording.start, this.recording.end);
    this.setLive(false);
  }

  /**
   * Zooms about the edge nearest to the middle, so that zooming in never ends in darkness.
   * @param {number} factor
   */
  #zoomByStep(factor) {
    const middle = this.view.timeAt(this.view.width / 2);
    const distance = (/** @type {number} */ time) => Math.abs(time - middle);
    const near = this.#rows
      .filter((row) => row.series.length > 0)
      .map((row) => snap(row.series, middle, Infinity))
      .filter((time) => factor < 1 && distance(time) < this.view.span / 2)
      .sort((a, b) => distance(a) - distance(b));
    this.view.zoom(factor, this.view.xOf(near[0] ?? middle));
    this.#fitsItself = false;
    this.update();
  }

  /**
   * @param {number} rows how many lanes to move the cursor down
   * @param {number} edges how many edges to move it on
   */
  #step(rows, edges) {
    const from = this.#cursor ?? { row: 0, time: this.view.start };
    const row = Math.min(Math.max(from.row + rows, 0), this.#rows.length - 1);
    const series = this.#rows[row]?.series;
    if (!series) return;
    const index = edges > 0 ? series.upTo(from.time) : series.upTo(from.time - 1) - 1;
    const time = edges && index >= 0 && index < series.length ? series.at(index) : from.time;
    this.#cursor = { row, time };
    this.#move(() => (time < this.view.start || time > this.view.end) && this.view.centre(time));
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #point(x, y) {
    const row = this.#rows.findIndex((row) => y < row.bottom);
    const slack = (SNAP_PIXELS / this.view.width) * this.view.span;
    const time = row < 0 ? NaN : snap(this.#rows[row].series, this.view.timeAt(x), slack);
    this.#cursor = row < 0 ? undefined : { row, time };
    this.update();
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #tap(x, y) {
    this.#point(x, y);
    const row = this.#cursor && this.#rows[this.#cursor.row];
    const slack = (3 / this.view.width) * this.view.span;
    const onUnits = row && y > row.top && y < row.signalTop;
    const unit = onUnits && unitAt(row, y, this.view.timeAt(x), slack);
    if (unit) this.onChoose((this.#chosen = unit));
    else this.#pin();
    if (!this.recording.isEmpty) this.setLive(false);
  }

  #pin() {
    if (this.#pins.length === 2 || !this.#cursor) this.#pins = [];
    else this.#pins.push(this.#cursor.time);
  }

  /**
   * @param {number[]} times of the cursors
   * @param {number} origin
   */
  #describe(times, origin) {
    const time = this.#cursor?.time ?? times.at(-1);
    if (time === undefined) return HELP;
    const row = this.#cursor && this.#rows[this.#cursor.row];
    const between =
      times.length > 1 && `${duration(Math.abs(times[1] - times[0]))} between cursors`;
    const parts = [between, `at ${seconds(time - origin)} s`, row && describeAt(row, time)];
    return parts.filter(Boolean).join(" · ");
  }

  draw() {
    const { view, recording } = this;
    view.width = this.#whole.width = this.#canvas.clientWidth;
    if (view.width === 0) return;
    if (this.live && !recording.isEmpty) {
      view.follow(recording.end, this.#fitsItself ? recording.exchangeStart : undefined);
    }
    this.#rows = layOut(recording, this.grows);
    const origin = recording.isEmpty ? 0 : recording.origin;
    const times = [...this.#pins, ...(this.#cursor ? [this.#cursor.time] : [])].slice(0, 2);

    const painter = new Painter(this.#canvas, view, this.#rows.at(-1)?.bottom ?? EMPTY_HEIGHT);
    painter.axis(origin);
    for (const row of this.#rows) painter.row(row, this.#chosen);
    painter.cursors(times);
    const overview = new Painter(this.#overview, this.#whole, OVERVIEW_HEIGHT);
    if (!recording.isEmpty) {
      this.#whole.fit(recording.start, recording.end, 0.01);
      overview.overview(this.#rows, view);
    }

    this.#blank.hidden = this.#rows.length > 0;
    this.#pause.classList.toggle("primary", !this.live);
    setText(this.#pause, this.live ? "Pause" : "Go live");
    setText(this.#readout, this.#describe(times, origin));
    const held = recording.frameCount > recording.edgeCount ? "frame" : "edge";
    const total = count(Math.max(recording.frameCount, recording.edgeCount), held);
    setText(this.#scale, `${duration(view.span)} across · ${total}`);
  }
}
