// Buttons that make this page a toy for the game in another seat. The relay's C code makes the
// pulses and the records. A seat changes the room's link, so the page takes one only for a press.
import { Client, now } from "./client.js";
import { button, field, form, h, hint, padded, panel, setText } from "./dom.js";
import { MS } from "./format.js";
import { Giving, STAND_IN_LINK } from "./toy_gift.js";
import { edgeSpan, Role, Type } from "./wire.js";

/** @import { Message } from "./client.js" */
/** @import { Visit } from "./room.js" */
/** @import { Gift } from "./toy_gift.js" */
/** @typedef {{intervals_ns: number[], length_ns: number}} Train */

const CAN_INFRARED = 1 << 2;
const LINK_TAG = 1;
const REASON_TAG = 5;
const STREAM_LINK = 1;

const TOYS = [
  { name: "pikachu", title: "Pokémon Pikachu 2", action: "Give watts", label: "Watts", max: 999 },
  { name: "sakura", title: "Pocket Sakura", action: "Give points", label: "Points", max: 9999 },
  {
    name: "full-changer",
    title: "Full Changer",
    action: "Transform",
    label: "Character",
    min: 1,
    max: 70,
  },
  { name: "remote", title: "Television remote", action: "Press", label: "Button", max: 255 },
  { name: "lamp", title: "Lamp", action: "Shine", repeats: 6 },
];

export class Toys {
  /** @type {Client | undefined} */
  client;
  #sentence = h("p", { class: "sentence", role: "status" }, "Be a toy for a game in this room.");
  #stop = button("Stop", () => this.#tell("Stopped.", true), { hidden: true });

  /** @param {Visit} visit */
  constructor(visit) {
    this.visit = visit;
    this.element = h(
      "div",
      { class: "narrow stack" },
      this.#sentence,
      this.#stop,
      ...TOYS.map((toy) => this.#panel(toy)),
      hint("For a Pikachu, the player opens Mystery Gift and presses nothing."),
    );
  }

  /** @param {typeof TOYS[number]} toy */
  #panel(toy) {
    const { min = 0, max = 0 } = toy;
    const input = h("input", {
      type: "number",
      required: true,
      min: `${min}`,
      max: `${max}`,
      value: `${min}`,
    });
    const fields = toy.label ? [field(toy.label, input)] : [];
    const row = h("div", { class: "row" }, ...fields, h("button", {}, toy.action));
    return panel(toy.title, [], padded(form(() => this.#press(toy, input.valueAsNumber), row)));
  }

  /**
   * @param {typeof TOYS[number]} toy
   * @param {number} value
   */
  async #press({ name, title, repeats = 1 }, value) {
    const response = await fetch(`/api/toys?toy=${name}&value=${value}`).catch(() => undefined);
    if (!response?.ok) return this.#tell("Not sent: the relay cannot be reached.", true);
    /** @type {Gift | Train} */
    const signal = await response.json();
    if (!("gift" in signal)) return this.#shine(title, signal, repeats);
    const giving = new Giving(
      signal,
      (type, body) => this.client?.send(type, body),
      (sentence, isOver) => this.#tell(sentence, isOver),
    );
    const speaks = { 4: "mystery-gift", 5: "mystery-gift", 7: STAND_IN_LINK };
    this.#sit(title, (message) => giving.receive(message), speaks);
  }

  /**
   * @param {string} title
   * @param {Train} train
   * @param {number} repeats
   */
  #shine(title, { length_ns, intervals_ns }, repeats) {
    let hasBegun = false;
    const client = this.#sit(title, async ({ type, body }) => {
      if (type !== Type.ROOM || hasBegun) return;
      const room = body.fields();
      hasBegun = room.get(LINK_TAG)?.varint() === STREAM_LINK;
      this.#tell(hasBegun ? "Sending." : (room.get(REASON_TAG)?.text() ?? ""), false);
      if (!hasBegun) return;
      for (let i = 0, start = now(); i < repeats; i++, start += length_ns) {
        client.send(Type.SIGNAL, edgeSpan(start, length_ns, intervals_ns, client.seat));
        await new Promise((resolve) => setTimeout(resolve, length_ns / MS));
      }
      if (this.client === client) this.#tell(`${title}: sent.`, true);
    });
  }

  /**
   * @param {string} name
   * @param {(message: Message) => void} onMessage
   * @param {Record<number, number | string>} [endpoint]
   */
  #sit(name, onMessage, endpoint) {
    this.client?.close();
    const onPresence = () => {
      if (this.client?.presence === "refused") this.#tell(this.client.reason, true);
      this.visit.onPresence();
    };
    const joining = { role: Role.SEAT, name, abilities: CAN_INFRARED, endpoint };
    this.client = new Client(this.visit.place, { ...joining, onMessage, onPresence });
    this.#tell("Taking a seat.", false);
    return this.client;
  }

  /**
   * @param {string} sentence
   * @param {boolean} isOver
   */
  #tell(sentence, isOver) {
    setText(this.#sentence, sentence);
    this.#stop.hidden = isOver;
    if (!isOver) return;
    this.client?.close();
    this.client = undefined;
    this.visit.onPresence();
  }
}
