// One gift from a Pikachu 2 or a Pocket Sakura, to the stand-in beside the distant game. It sends
// the messages of docs/protocols/mystery-gift.md, as proto/protocols/mystery_gift/toy.c does.
import { Type, varint } from "./wire.js";

/** @import { Message } from "./client.js" */
/** @typedef {{gift: string, record: number[], japanese?: number[]}} Gift */

const LINK_TAG = 1;
const EPOCH_TAG = 2;
const REASON_TAG = 5;
export const STAND_IN_LINK = 2;
const STAND_IN_CHANNEL = 1;
const Envelope = { MESSAGE: 0, FAILED: 1, READY: 2 };
const Kind = { PLAYER: 0, HERE: 2, REGION: 0x80, DONE: 0x81 };
const FLAG_TOY = 4;
const JAPANESE = 0xac;
/** Counted from the end of a player record, where it is in every language. */
const WAITING_ITEM_AT = -2;

export class Giving {
  #epoch = 0;
  #region = 0;
  #hasSent = false;
  #isRefused = false;

  /**
   * @param {Gift} gift
   * @param {(type: number, body: number[]) => unknown} send
   * @param {(sentence: string, isOver: boolean) => void} tell
   */
  constructor(gift, send, tell) {
    this.gift = gift;
    this.send = send;
    this.tell = tell;
  }

  /** @param {Message} message */
  receive({ type, body }) {
    if (type === Type.ROOM) this.#follow(body.fields());
    if (type !== Type.LINK || body.u8() !== STAND_IN_CHANNEL || body.varint() !== this.#epoch)
      return;
    const [envelope] = [body.u8(), body.u8()];
    if (envelope === Envelope.FAILED) this.tell(body.text(), true);
    if (envelope === Envelope.MESSAGE) this.#hear(body.take(body.left).bytes);
  }

  /** @param {ReturnType<Message["body"]["fields"]>} room */
  #follow(room) {
    const epoch = room.get(EPOCH_TAG)?.varint() ?? 0;
    if (epoch === this.#epoch) return;
    this.#epoch = epoch;
    this.#region = 0;
    this.#hasSent = false;
    if (room.get(LINK_TAG)?.varint() !== STAND_IN_LINK) {
      this.tell(room.get(REASON_TAG)?.text() ?? "", false);
      return;
    }
    this.tell(`Offering ${this.gift.gift}. The game has a minute to receive.`, false);
    this.#post(Envelope.MESSAGE, Kind.HERE, FLAG_TOY);
    if (!this.gift.japanese) this.#sendRecord();
  }

  /** @param {Uint8Array} bytes */
  #hear(bytes) {
    const [kind, region] = bytes;
    if (kind === Kind.REGION) this.#region = region;
    if (kind === Kind.PLAYER) this.#isRefused = bytes.at(WAITING_ITEM_AT) !== 0;
    if (kind === Kind.HERE && !this.#hasSent) this.#sendRecord();
    if (kind !== Kind.DONE) return;
    const refusal = "The game refused, because it has a gift to collect first.";
    this.tell(this.#isRefused ? refusal : `Gave ${this.gift.gift}.`, true);
  }

  #sendRecord() {
    const { record, japanese = record } = this.gift;
    this.#hasSent = true;
    this.#post(Envelope.MESSAGE, Kind.PLAYER, ...(this.#region === JAPANESE ? japanese : record));
    this.#post(Envelope.READY);
  }

  /**
   * The attempt is always the first, since a failure ends the gift.
   * @param {number} envelope
   * @param {number[]} bytes
   */
  #post(envelope, ...bytes) {
    this.send(Type.LINK, [STAND_IN_CHANNEL, ...varint(this.#epoch), envelope, 0, ...bytes]);
  }
}
