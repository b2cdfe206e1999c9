// A feeder of the room's Chip Gate: sends chips, and follows what becomes of each.
// The messages are those of proto/gate/message.h.
import { Client } from "./client.js";
import { capitalised, seatNames } from "./format.js";
import { Role, Type } from "./wire.js";

const CHANNEL = 2;
const Gate = { TAP: 1, HOLD: 2, RELEASE: 3, KIND: 4, READ: 6, ANSWER: 7, STATE: 8 };
const TAKEN = 0;
const MAX_SENT = 50;

/**
 * @typedef {object} Sent
 * @property {number} serial
 * @property {number} chip
 * @property {"waiting" | "read" | "failed"} fate
 * @property {string} text says the same to a person
 * @property {number} readBy bit n is seat n
 */

/** @param {import("./wire.js").Reader} body */
function readMessage(body) {
  const [type, serial, chip, kind] = [body.u8(), body.u16(), body.u16(), body.u16()];
  const [seats, result] = [body.u8(), body.u8()];
  body.take(3); // credit and rate, which a hand does not outrun for long
  return { type, serial, chip, kind, seats, result, text: body.take(body.u8()).text() };
}

export class Feeder {
  /** @type {Sent[]} the latest first */
  sent = [];
  /** The gate as the relay last told of it. */
  slot = { chip: 0, holder: "", kind: 0, players: 0 };
  /** The chip that we hold in the slot, or 0. */
  holding = 0;
  #serial = 0;
  #kind = 0;

  /**
   * @param {import("./client.js").Place} place
   * @param {string} name
   * @param {() => void} onChange
   */
  constructor(place, name, onChange) {
    this.onChange = onChange;
    this.client = new Client(place, {
      role: Role.FEEDER,
      name,
      onMessage: ({ type, body }) => {
        if (type !== Type.LINK || body.u8() !== CHANNEL) return;
        body.varint(); // the link's epoch, which the gate does not depend on
        this.#receive(readMessage(body));
        onChange();
      },
      onPresence: () => this.#onPresence(),
    });
  }

  /**
   * @param {number} chip
   * @param {boolean} hold
   */
  insert(chip, hold) {
    const serial = (this.#serial = (this.#serial + 1) & 0xffff);
    const sent = this.#send(hold ? Gate.HOLD : Gate.TAP, serial, chip, 0);
    const text = sent ? "Sending…" : "Not sent: the page is offline.";
    this.sent.unshift({ serial, chip, fate: sent ? "waiting" : "failed", text, readBy: 0 });
    this.sent.splice(MAX_SENT);
    this.holding = sent && hold ? chip : 0;
    this.onChange();
  }

  release() {
    if (this.holding) this.#send(Gate.RELEASE, 0, 0, 0);
    this.holding = 0;
    this.onChange();
  }

  /** @param {number} kind the id that the gate answers with; 0 leaves it to the game */
  setKind(kind) {
    this.#kind = kind;
    if (kind) this.#send(Gate.KIND, 0, 0, kind);
  }

  /**
   * @param {number} type
   * @param {number[]} halfwords serial, chip and kind
   */
  #send(type, ...halfwords) {
    const bytes = halfwords.flatMap((value) => [value & 0xff, value >> 8]);
    return this.client.send(Type.LINK, [CHANNEL, 0, type, ...bytes, 0, 0, 0, 0, 0, 0]);
  }

  #onPresence() {
    this.setKind(this.#kind);
    this.holding = 0;
    for (const sent of this.sent.filter(({ fate }) => fate === "waiting")) {
      Object.assign(sent, { fate: "failed", text: "The line dropped; it may not have been read." });
    }
    this.onChange();
  }

  /** @param {ReturnType<typeof readMessage>} message */
  #receive({ type, serial, chip, kind, seats, result, text }) {
    const sent = this.sent.find((entry) => entry.serial === serial);
    if (type === Gate.STATE) {
      // Another chip has pushed ours out.
      if (this.holding === this.slot.chip && chip !== this.holding) this.holding = 0;
      this.slot = { chip, holder: text, kind, players: seats };
    } else if (sent && type === Gate.READ) {
      sent.readBy |= seats;
      Object.assign(sent, { fate: "read", text: `Read by the game in ${seatNames(sent.readBy)}.` });
    } else if (sent?.fate === "waiting" && type === Gate.ANSWER && result === TAKEN) {
      sent.text = seats ? "Waiting for the game to read it…" : "Waiting for a player to join…";
    } else if (sent?.fate === "waiting" && type === Gate.ANSWER) {
      Object.assign(sent, { fate: "failed", text: capitalised(text) || "Refused." });
      if (this.holding === sent.chip) this.holding = 0;
    }
  }
}
