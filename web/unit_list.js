// The units, meaning first, and all about the chosen one. Only the rows near those in sight exist.
import { button, fill, h, oncePerFrame, panel, seatBadge, select, setText } from "./dom.js";
import { count, duration, hexDump, seconds } from "./format.js";

/** @import { Recording, Unit } from "./recording.js" */

const PLAIN_FIELDS = ["t_ns", "end_ns", "data", "ok", "error", "meaning"];
/** Above and below the ones in sight, so that the browser's own search finds a whole exchange. */
const SPARE_ROWS = 80;
/** @type {Record<string, (unit: Unit) => boolean>} */
const KINDS = {
  "All units": () => true,
  "With data": ({ fields }) => !fields.ok || fields.data.length > 2,
  Errors: ({ fields }) => !fields.ok,
};
const NARROW_PIXELS = 480;
let lists = 0;

/**
 * @param {Unit} unit
 * @param {string[]} words in lower case, all of which it must have
 */
function matches({ fields }, words) {
  const { meaning, error, protocol, kind, data } = fields;
  const text = `${meaning} ${error ?? ""} ${protocol} ${kind} ${data}`.toLowerCase();
  return words.every((word) => text.includes(word));
}

/**
 * @param {Unit} unit
 * @param {() => void} close
 */
function details({ start, end, fields }, close) {
  const facts = [
    ["length", duration(end - start)],
    ...Object.entries(fields).filter(([key]) => !PLAIN_FIELDS.includes(key)),
  ];
  const fact = (/** @type {unknown[]} */ [key, value]) =>
    h("div", {}, h("dt", {}, String(key).replaceAll("_", " ")), h("dd", {}, String(value)));
  return [
    h("header", {}, h("h3", {}, fields.meaning), button("Close", close, { class: "quiet" })),
    !fields.ok && h("p", { class: "error" }, `⚠ ${fields.error}`),
    h("dl", {}, ...facts.map(fact)),
    fields.data && h("h4", {}, count(fields.data.length / 2, "byte")),
    fields.data &&
      h(
        "pre",
        { tabindex: 0, "aria-label": "Bytes" },
        hexDump(fields.data, innerWidth < NARROW_PIXELS ? 8 : 16),
      ),
  ];
}

export class UnitList {
  /** @type {(unit: Unit) => void} */
  onChoose = () => {};
  update = oncePerFrame(() => this.#draw());

  #id = `unit-${++lists}`;
  /** @type {Unit[]} those that pass the filter */
  #shown = [];
  /** @type {Unit | undefined} */
  #chosen;
  /** @type {Map<Unit, HTMLElement>} kept between frames, or a click could not land on one */
  #elements = new Map();
  #stale = true;
  #atEnd = true;
  #scrollTop = 0;
  #search = h("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the units" });
  #kind = select(
    Object.keys(KINDS).map((name) => [name, name]),
    { "aria-label": "Which units" },
  );
  #tally = h("span", { class: "tally" });
  #rows = h("div", { class: "rows", role: "presentation" });
  #blank = h("p", { class: "blank" });
  #list = h(
    "div",
    { class: "list", role: "listbox", tabindex: 0, "aria-label": "Units" },
    this.#rows,
  );
  #details = h("aside", { class: "details", "aria-label": "Chosen unit", hidden: true });

  /**
   * @param {Recording} recording
   * @param {() => boolean} isLive whether to keep the latest unit in sight
   */
  constructor(recording, isLive) {
    this.recording = recording;
    this.isLive = isLive;
    this.element = panel(
      "Units",
      [this.#tally, this.#kind, this.#search],
      h(
        "div",
        { class: "units" },
        h("div", { class: "screen" }, this.#list, this.#blank),
        this.#details,
      ),
    );
    this.#search.oninput = this.#kind.oninput = () => this.refresh();
    this.#list.onscroll = () => {
      const { scrollTop, scrollHeight, clientHeight } = this.#list;
      // Only scrolling up lets go of the end: the list also shrinks when the waveform grows.
      const isNear = scrollHeight - scrollTop - clientHeight < this.#rowHeight;
      this.#atEnd = isNear || (this.#atEnd && scrollTop >= this.#scrollTop);
      this.#scrollTop = scrollTop;
      this.update();
    };
    this.#list.onkeydown = (event) => this.#onKey(event);
    new ResizeObserver(this.update).observe(this.#list);
  }

  /** Call this when the recording has changed. */
  refresh() {
    this.#stale = true;
    this.update();
  }

  /** Goes back to the latest unit. */
  follow() {
    this.#atEnd = true;
    this.update();
  }

  /** @param {Unit | undefined} unit */
  show(unit) {
    this.#chosen = unit;
    this.#details.hidden = !unit;
    fill(this.#details, ...(unit ? details(unit, () => this.show(undefined)) : []));
    const top = unit ? this.#shown.indexOf(unit) * this.#rowHeight : -1;
    if (top >= 0) {
      const lowest = top + this.#rowHeight - this.#list.clientHeight;
      this.#list.scrollTop = Math.min(Math.max(this.#list.scrollTop, lowest), top);
    }
    this.update();
  }

  get #rowHeight() {
    return parseFloat(getComputedStyle(this.#list).getPropertyValue("--row-height"));
  }

  /** @param {Unit} unit */
  #choose(unit) {
    this.show(unit);
    this.onChoose(unit);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    /** @type {Record<string, number>} */
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: 1e9, Home: -1e9 };
    if (event.key === "Escape") this.show(undefined);
    if (!steps[event.key] || this.#shown.length === 0) return;
    event.preventDefault();
    const index = (this.#chosen ? this.#shown.indexOf(this.#chosen) : -1) + steps[event.key];
    this.#choose(this.#shown[Math.min(Math.max(index, 0), this.#shown.length - 1)]);
  }

  #filter() {
    const { sources } = this.recording;
    const units = this.recording.units.filter(
      ({ lane, fields }) => !fields.ok || !sources[lane.seat].repeatsRelay,
    );
    const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const errors = units.filter((unit) => !unit.fields.ok);
    const pool = units.filter(KINDS[this.#kind.value]);
    this.#shown = words.length > 0 ? pool.filter((unit) => matches(unit, words)) : pool;
    const some = this.#shown.length < units.length ? `${this.#shown.length} of ` : "";
    const damaged = errors.length > 0 ? `, ${count(errors.length, "error")}` : "";
    setText(this.#tally, `${some}${count(units.length, "unit")}${damaged}`);
    const idle = "What the signal means will be listed here.";
    setText(this.#blank, units.length > 0 ? "No unit passes the filter." : idle);
    this.#blank.hidden = this.#shown.length > 0;
    this.#stale = false;
  }

  /** @param {Unit} unit */
  #row(unit) {
    const { meaning, error, ok, protocol, kind, side, seat } = unit.fields;
    return h(
      "div",
      {
        class: `unit ${!ok ? "bad" : KINDS["With data"](unit) ? "rich" : ""}`,
        role: "option",
        onclick: () => this.#choose(unit),
      },
      seatBadge(side),
      h("span", { class: "meaning" }, !ok && h("strong", {}, `⚠ ${error}: `), meaning),
      h("span", { class: "kind" }, `${protocol} ${kind}${seat ? ` · seat ${seat}` : ""}`),
      h("span", { class: "time" }, `${seconds(unit.start - this.recording.origin, 4)} s`),
    );
  }

  #draw() {
    const list = this.#list;
    const height = this.#rowHeight;
    if (list.clientHeight === 0) return;
    if (this.#stale) this.#filter();
    this.#rows.style.height = `${this.#shown.length * height}px`;
    if (this.#atEnd && this.isLive()) {
      list.scrollTop = list.scrollHeight;
      this.#scrollTop = list.scrollTop;
    }

    const first = Math.max(Math.floor(list.scrollTop / height) - SPARE_ROWS, 0);
    const units = this.#shown.slice(first, first + list.clientHeight / height + 2 * SPARE_ROWS);
    const known = this.#elements;
    this.#elements = new Map(units.map((unit) => [unit, known.get(unit) ?? this.#row(unit)]));
    for (const [unit, element] of known) if (!this.#elements.has(unit)) element.remove();
    list.removeAttribute("aria-activedescendant");
    [...this.#elements].forEach(([unit, element], i) => {
      if (this.#rows.children[i] !== element)
        this.#rows.insertBefore(element, this.#rows.children[i]);
      element.id = `${this.#id}-${first + i}`;
      element.style.top = `${(first + i) * height}px`;
      element.ariaPosInSet = String(first + i + 1);
      element.ariaSetSize = String(this.#shown.length);
      element.ariaSelected = String(unit === this.#chosen);
      if (unit === this.#chosen) list.setAttribute("aria-activedescendant", element.id);
    });
  }
}
