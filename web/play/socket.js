// The WebSocket of the module's client.
import { SUBPROTOCOL } from "../wire.js";

/** @import { Module } from "./module.js" */

export class Socket {
  url = "";
  /** @type {WebSocket | undefined} */
  #socket;

  /**
   * @param {Module} module
   * @param {() => void} onActivity called whenever the module has been told something
   */
  constructor(module, onActivity) {
    this.module = module;
    this.onActivity = onActivity;
  }

  connect() {
    this.disconnect();
    /** @type {(...call: Parameters<Module["call"]>) => void} */
    const tell = (...call) => {
      this.module.call(...call);
      this.onActivity();
    };
    const socket = (this.#socket = new WebSocket(this.url, SUBPROTOCOL));
    socket.binaryType = "arraybuffer";
    socket.onopen = () => tell("socket_opened");
    socket.onmessage = ({ data }) => tell("socket_received", new Uint8Array(data));
    socket.onclose = ({ code, reason }) => tell("socket_closed", code, reason);
  }

  disconnect() {
    if (!this.#socket) return;
    this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = undefined;
  }

  /** @param {Uint8Array} message */
  send(message) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return false;
    this.#socket.send(message);
    return true;
  }
}
