// A member of a room. It keeps its line alive, and joins again by itself when the line drops.
import { MS } from "./format.js";
import { fields, NO_SEAT, Reader, Role, SUBPROTOCOL, Type, varint } from "./wire.js";

const WIRE_VERSION = 1;
const ACK_AFTER_BYTES = 16 * 1024;
const SILENCE_MS = 15_000;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 5_000;
const CLOSE_KEY = 4017;
/** Trying again cannot help: a bad address, another version, a wrong key, a refusal. */
const FINAL_CLOSES = [4003, 4015, CLOSE_KEY, 4020];

/**
 * @typedef {"connecting" | "online" | "offline" | "refused"} Presence
 * @typedef {{type: number, seat: number, stamp: number, body: Reader}} Message
 * @typedef {{room: string, key?: string}} Place
 * @typedef {object} Joining
 * @property {number} role
 * @property {string} [name]
 * @property {number} [abilities]
 * @property {Record<number, number | string>} [endpoint] more fields that describe it, by tag
 * @property {string} [token] the operator's, for creating a room
 * @property {(message: Message) => void} onMessage
 * @property {() => void} onPresence
 */

/** The clock on which the page stamps its messages, in nanoseconds. */
export const now = () => Math.round(performance.now() * MS);

/** @param {string} path */
export const socketUrl = (path) =>
  `${location.protocol.replace("http", "ws")}//${location.host}${path}`;

export class Client {
  /** @type {Presence} */
  presence = "connecting";
  /** Why it is offline or was refused. */
  reason = "";
  closeCode = 0;
  seat = NO_SEAT;

  /** @type {WebSocket | undefined} */
  #socket;
  #sent = 0;
  #received = 0;
  #owedBytes = 0;
  #timer = 0;
  #retryMs = FIRST_RETRY_MS;
  /** Lets the relay replace what a dropped connection left behind. */
  #instance = crypto.getRandomValues(new Uint32Array(3)).join("");
  #listening = new AbortController();

  /**
   * @param {Place} place
   * @param {Joining} joining
   */
  constructor(place, joining) {
    this.place = place;
    this.joining = joining;
    const { signal } = this.#listening;
    addEventListener("pagehide", () => this.#leave(), { signal });
    addEventListener("pageshow", (event) => event.persisted && this.connect(), { signal });
    addEventListener("online", () => this.presence === "offline" && this.connect(), { signal });
    this.connect();
  }

  connect() {
    this.#hangUp();
    if (this.presence === "online") this.#become("connecting", "");
    const path = this.joining.role === Role.MAKER ? "/new" : `/r/${this.place.room}`;
    const socket = (this.#socket = new WebSocket(socketUrl(path), SUBPROTOCOL));
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.#hello();
    socket.onmessage = ({ data }) => this.#receive(new Reader(new Uint8Array(data)));
    socket.onclose = ({ code, reason }) => this.#lost(code, reason);
    this.#sent = this.#received = 0;
    this.#expectMore();
  }

  /**
   * @param {number} type
   * @param {number[]} body
   * @returns {boolean} false if it is not online, and the message was not sent
   */
  send(type, body = []) {
    if (this.presence === "online") this.#write(type, ++this.#sent, body);
    return this.presence === "online";
  }

  /** Leaves for good. */
  close() {
    this.#listening.abort();
    this.#leave();
  }

  #leave() {
    this.send(Type.BYE);
    this.#hangUp();
    this.presence = "offline";
  }

  #hangUp() {
    clearTimeout(this.#timer);
    if (!this.#socket) return;
    this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = undefined;
  }

  #expectMore() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lost(0, "The relay has gone silent."), SILENCE_MS);
  }

  /**
   * @param {number} type
   * @param {number} number
   * @param {number[]} body
   */
  #write(type, number, body) {
    const envelope = [type, NO_SEAT, ...[number, this.#received, now()].flatMap(varint)];
    this.#socket?.send(new Uint8Array([...envelope, ...body]));
    this.#owedBytes = 0;
  }

  #hello() {
    const { role, name, abilities, token } = this.joining;
    const endpoint = fields({ 1: name, 2: "browser", 6: abilities, ...this.joining.endpoint });
    const hello = { 1: WIRE_VERSION, 2: role, 3: endpoint, 6: this.place.key, 7: token };
    this.#write(Type.HELLO, 0, fields({ ...hello, 9: this.#instance }));
  }

  /** @param {Reader} body */
  #receive(body) {
    const [type, seat, number] = [body.u8(), body.u8(), body.varint()];
    body.varint(); // the relay's acknowledgement, which only resuming would need
    const stamp = body.varint();
    this.#received = number;
    this.#owedBytes += body.bytes.length;
    this.#expectMore();
    if (type === Type.WELCOME) {
      this.seat = seat;
      this.#retryMs = FIRST_RETRY_MS;
      this.#become("online", "");
    } else if (type === Type.PING) {
      this.send(Type.PONG, fields({ 1: stamp }));
    } else if (this.#owedBytes >= ACK_AFTER_BYTES) {
      this.send(Type.ACK);
    }
    this.joining.onMessage({ type, seat, stamp, body });
  }

  /**
   * @param {number} code
   * @param {string} reason
   */
  #lost(code, reason) {
    this.#hangUp();
    this.closeCode = code;
    const final = FINAL_CLOSES.includes(code);
    if (!final) {
      // At random, so that a restarted relay does not get all its watchers at once.
      this.#timer = setTimeout(() => this.connect(), this.#retryMs * (1 + Math.random() / 2));
      this.#retryMs = Math.min(2 * this.#retryMs, LAST_RETRY_MS);
    }
    this.#become(final ? "refused" : "offline", reason || "The relay cannot be reached.");
  }

  /**
   * @param {Presence} presence
   * @param {string} reason
   */
  #become(presence, reason) {
    this.presence = presence;
    this.reason = reason;
    this.joining.onPresence();
  }
}

/**
 * Asks the relay for a private room.
 * @param {string} token
 * @returns {Promise<import("./storage.js").Keys>} or an error whose `cause` is "token" if the relay
 *   wants the operator's
 */
export function makeRoom(token) {
  return new Promise((resolve, reject) => {
    const onMessage = (/** @type {Message} */ { body }) => {
      client.close();
      resolve(JSON.parse(body.fields().get(5)?.text() ?? ""));
    };
    const onPresence = () => {
      if (client.presence === "online") return;
      client.close();
      reject(new Error(client.reason, { cause: client.closeCode === CLOSE_KEY && "token" }));
    };
    const client = new Client({ room: "" }, { role: Role.MAKER, token, onMessage, onPresence });
  });
}
