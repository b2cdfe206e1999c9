// A pad that drives a Zoids toy through whoever else sits in the room. The relay's C code makes
// the pulses; the page takes a seat and sends them.
import { Client, now } from "./client.js";
import { button, field, fill, h, hint, padded, panel, select, setText } from "./dom.js";
import { capitalised, MS, seatNames } from "./format.js";
import { recall } from "./storage.js";
import { edgeSpan, Role, Type } from "./wire.js";

/** @import { Message } from "./client.js" */
/** @import { Visit } from "./room.js" */
/** @typedef {{intervals_ns: number[], length_ns: number}} Train */

const CAN_INFRARED = 1 << 2;
const FIRST_SEAT_TAG = 16;
/** The commands that get a large button, with their key and its sign. */
const MAIN = [
  { name: "forward", key: "ArrowUp", sign: "↑" },
  { name: "jump", key: "j", sign: "J" },
  { name: "backward", key: "ArrowDown", sign: "↓" },
  { name: "fire", key: "f", sign: "F" },
];

/** @param {string} query */
async function ask(query) {
  const response = await fetch(`/api/zoids${query}`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

export class Zoids {
  /** @type {Client | undefined} A seat changes the room's link, so it is taken only when asked for. */
  client;
  /** Bit n is set if someone else has seat n. */
  #others = 0;
  /** The command whose button is down, and one that was pressed but has not gone yet. */
  #held = "";
  #due = "";
  #sending = false;
  /** @type {Map<string, Train>} */
  #trains = new Map();

  #sentence = h("p", { class: "sentence", role: "status" });
  #last = h("p", { class: "hint", role: "status" }, "A command repeats while you hold it.");
  #seat = button("", () => this.#toggleSeat());
  #toy = select([
    ["1", "Toy 1"],
    ["2", "Toy 2"],
  ]);
  #more = h("div", { class: "row" });
  #keys = h("fieldset", { "aria-label": "Commands" });

  /** @param {Visit} visit */
  constructor(visit) {
    this.visit = visit;
    const main = MAIN.map(({ name, key, sign }) => {
      const element = this.#button(name);
      element.ariaKeyShortcuts = key;
      element.append(h("kbd", { "aria-hidden": "true" }, sign));
      return element;
    });
    fill(this.#keys, h("div", { class: "controller" }, ...main), this.#last, this.#more);
    const setUp = h("div", { class: "row" }, field("Which toy", this.#toy), this.#seat);
    const needs =
      "The toy needs a seat of its own, with a light: “irrelay bridge serial”, or LIRC.";
    this.element = h(
      "div",
      { class: "zoids stack" },
      this.#sentence,
      panel("Zoids pad", [], padded(setUp, this.#keys)),
      hint(needs),
    );
    addEventListener("keydown", (event) => this.#onKey(event));
    addEventListener("keyup", () => (this.#held = ""));
    addEventListener("blur", () => (this.#held = ""));
    this.#show();
  }

  /** @param {string} name */
  #button(name) {
    const element = button(capitalised(name.replaceAll("-", " ")), (event) => {
      // A click that no pointer made comes from a keyboard or a screen reader.
      if (event.detail === 0) this.#press(name, false);
    });
    element.onpointerdown = (event) => {
      if (this.#keys.disabled) return;
      element.setPointerCapture(event.pointerId);
      this.#press(name, true);
    };
    element.onlostpointercapture = () => void (this.#held = "");
    element.oncontextmenu = (event) => event.preventDefault();
    return element;
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const command = MAIN.find(({ key }) => key.toLowerCase() === event.key.toLowerCase());
    const elsewhere = !this.element.offsetParent || event.target === this.#toy;
    if (!command || elsewhere || this.#keys.disabled || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (!event.repeat) this.#press(command.name, true);
  }

  #toggleSeat() {
    this.client?.close();
    this.client = this.client
      ? undefined
      : new Client(this.visit.place, {
          role: Role.SEAT,
          name: recall("name", "") || "Zoids pad",
          abilities: CAN_INFRARED,
          onMessage: (message) => this.#receive(message),
          onPresence: () => this.#show(),
        });
    this.#show();
  }

  /** @param {Message} message */
  async #receive({ type, body }) {
    if (type !== Type.ROOM) return;
    const fields = body.fields();
    const others = [0, 1, 2, 3].filter(
      (n) => n !== this.client?.seat && fields.has(FIRST_SEAT_TAG + n),
    );
    this.#others = others.reduce((bits, seat) => bits | (1 << seat), 0);
    this.#show();
    if (this.#more.hasChildNodes()) return;
    /** @type {{commands: string[]}} */
    const { commands } = await ask("").catch(() => ({ commands: [] }));
    const rest = commands.filter((name) => !MAIN.some((main) => main.name === name));
    fill(this.#more, ...rest.map((name) => this.#button(name)));
  }

  /**
   * @param {string} name
   * @param {boolean} hold
   */
  async #press(name, hold) {
    this.#due = name;
    this.#held = hold ? name : "";
    if (this.#sending) return;
    this.#sending = true;
    try {
      while (this.#due || this.#held) await this.#send(this.#due || this.#held);
    } catch {
      setText(this.#last, "Not sent: the relay cannot be reached.");
    }
    this.#sending = false;
  }

  /**
   * Sends a command, and waits until its time is over.
   * @param {string} name
   */
  async #send(name) {
    this.#due = "";
    const query = `?command=${name}&toy=${this.#toy.value}`;
    /** @type {Train} */
    const train = this.#trains.get(query) ?? (await ask(query));
    this.#trains.set(query, train);
    const start = now();
    const span = edgeSpan(start, train.length_ns, train.intervals_ns, this.client?.seat ?? 0);
    if (!this.client?.send(Type.SIGNAL, span)) throw new Error("offline");
    setText(this.#last, `Sent to toy ${this.#toy.value}: ${name.replaceAll("-", " ")}.`);
    for (let left; (left = start + train.length_ns - now()) > 0;) {
      await new Promise((resolve) => setTimeout(resolve, Math.ceil(left / MS)));
    }
  }

  #show() {
    const online = this.client?.presence === "online";
    this.#keys.disabled = !online;
    setText(this.#seat, this.client ? "Leave the seat" : "Take a seat");
    this.#seat.classList.toggle("primary", !this.client);
    const reach = this.#others
      ? `Commands go to ${seatNames(this.#others)}.`
      : "Seated, but nobody is here to light the toy.";
    setText(this.#sentence, online ? reach : "Take a seat in the room to drive a toy.");
    this.visit.onPresence();
  }
}
