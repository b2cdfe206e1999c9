// A file of the user's, read and decoded by the relay's own C code.
import { Analyser } from "./analyser.js";
import { button, field, fill, form, h, hint, padded, panel, select } from "./dom.js";
import { Recording } from "./recording.js";
import { Reader, Type } from "./wire.js";

const MAX_BYTES = 32 * 2 ** 20;
const UNPROCESSABLE = 422;

/**
 * @typedef {{error: string, option: string, choices: string[]}} Refusal
 * @typedef {{format: string, has_channels: boolean, carrier_hz: number, notes: string[]}} About
 */

/** @param {Reader} records each a type, a size and the body of such a message */
function load(records) {
  const recording = new Recording();
  recording.origin = 0;
  /** @type {About} */
  let about = { format: "", has_channels: false, carrier_hz: 0, notes: [] };
  while (records.left > 0) {
    const [type, body] = [records.u8(), records.take(records.varint())];
    if (type === Type.TRACE) recording.addTrace(0, body);
    else if (type === Type.UNIT) recording.addUnit(body.text(), 0);
    else if (type === Type.STATUS) about = JSON.parse(body.text());
  }
  return { recording, about };
}

/**
 * The controls with which the user settles what the file leaves open, and their answer.
 * @param {Refusal} refusal
 * @returns {{question: string, fields: HTMLElement[], answer: () => string}}
 */
function question({ option, choices }) {
  const options = choices.map((choice) => /** @type {[string, string]} */ ([choice, choice]));
  if (option === "channel") {
    const [first, second] = [select(options), select([["", "none"], ...options])];
    return {
      question: "Several channels change. Which one carries the light?",
      fields: [field("Side A", first), field("Side B", second)],
      answer: () => [first.value, second.value].filter(Boolean).join(","),
    };
  }
  const control =
    option === "signal"
      ? select([...options, ["all", "All, one after another"]])
      : h("input", { type: "number", min: 1, step: "any", required: true });
  return {
    question:
      option === "signal"
        ? "This file holds several signals. Which one do you want to see?"
        : "This file does not say how fast it was sampled.",
    fields: [field(option === "signal" ? "Signal" : "Samples a second", control)],
    answer: () => control.value,
  };
}

export class CaptureView {
  /** @type {Record<string, string>} */
  #choices = {};
  #about = hint("");
  #controls = h("span", { class: "row" });
  #body = h("div", { class: "stack" });

  /**
   * @param {File} file
   * @param {() => void} close
   */
  constructor(file, close) {
    this.file = file;
    const title = h(
      "div",
      {},
      h("h2", { class: "sentence", tabindex: -1 }, file.name),
      this.#about,
    );
    const head = h("div", { class: "capture-head" }, title, this.#controls, button("Close", close));
    this.element = h("div", { class: "capture stack" }, head, this.#body);
    this.#decode({});
  }

  /** @param {Record<string, string>} choices beyond those made already */
  async #decode(choices) {
    Object.assign(this.#choices, choices);
    fill(this.#body, h("p", { role: "status" }, "Decoding…"));
    if (this.file.size > MAX_BYTES) {
      return this.#fail("The page takes up to 32 MiB. “irrelay decode” reads larger files.");
    }
    try {
      const query = Object.entries(this.#choices).map(([k, v]) => `${k}=${encodeURIComponent(v)}`);
      const response = await fetch(`/api/decode?${query.join("&")}`, {
        method: "POST",
        body: this.file,
      });
      if (response.ok) this.#show(new Reader(new Uint8Array(await response.arrayBuffer())));
      else if (response.status === UNPROCESSABLE) this.#ask(await response.json());
      else this.#fail(await response.text());
    } catch {
      this.#fail("The file did not reach the relay, which does the decoding.");
    }
  }

  /** @param {string} text */
  #fail(text) {
    const again = () => {
      this.#choices = {};
      this.#decode({});
    };
    fill(
      this.#body,
      h("p", { class: "alert", role: "alert" }, h("span", {}, text), button("Try again", again)),
    );
  }

  /** @param {Refusal} refusal */
  #ask(refusal) {
    if (!refusal.option) return this.#fail(`This file cannot be read: ${refusal.error}.`);
    const { question: text, fields, answer } = question(refusal);
    const submit = () => this.#decode({ [refusal.option]: answer() });
    const choose = form(submit, ...fields, h("button", { class: "primary" }, "Show"));
    fill(this.#body, panel("One choice to make", [], padded(h("p", {}, text), choose)));
    fields[0].focus();
  }

  /** @param {Reader} records */
  #show(records) {
    const { recording, about } = load(records);
    const carrier = about.carrier_hz ? `, on a carrier of ${about.carrier_hz / 1000} kHz` : "";
    this.#about.textContent = `Read as ${about.format}${carrier}.`;
    const level = select([
      ["", "Whichever is not idle"],
      ["high", "High (1)"],
      ["low", "Low (0)"],
    ]);
    level.value = this.#choices.active ?? "";
    level.onchange = () => this.#decode({ active: level.value });
    fill(this.#controls, about.has_channels && field("Light is", level));
    // The advice after a semicolon names flags of the command line.
    const notes = about.notes.map((note) =>
      h("p", { class: "notice" }, note.replace(/; --.*/, "")),
    );
    const analyser = new Analyser(recording, this.file.name.replace(/\.[^.]*$/, ""), false);
    fill(this.#body, ...notes, analyser.element);
  }
}
