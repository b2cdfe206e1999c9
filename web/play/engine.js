// The page's side of worker.js.

/** @import { Reports } from "./messages.js" */
/** @import { Requests } from "./worker.js" */

/** The content security policy lets the page make one policy, and this allows one address. */
function workerUrl() {
  const url = new URL("worker.js", import.meta.url).href;
  const { trustedTypes } = /** @type {any} */ (globalThis);
  const policy = trustedTypes?.createPolicy("player-worker", { createScriptURL: () => url });
  return policy?.createScriptURL("") ?? url;
}

export class Engine {
  #worker = new Worker(workerUrl(), { type: "module" });
  /** @type {Map<number, {resolve: (result: any) => void, reject: (error: Error) => void}>} */
  #pending = new Map();
  #lastId = 0;

  /** @param {Reports} reports */
  constructor(reports) {
    this.#worker.onmessage = ({ data: { name, values, id, result, error } }) => {
      if (name) return /** @type {any} */ (reports)[name](...values);
      if (error === undefined) this.#pending.get(id)?.resolve(result);
      else this.#pending.get(id)?.reject(new Error(error));
      this.#pending.delete(id);
    };
    this.#worker.onerror = () => {
      const error = new Error("The emulator could not be run. Load the page again.");
      this.#pending.forEach(({ reject }) => reject(error));
    };
    /** Fails with a sentence if this relay or this browser has no player. */
    this.loaded = this.call("load");
  }

  /**
   * @template {keyof Requests} Name
   * @param {Name} name
   * @param {Parameters<Requests[Name]>} values
   * @returns {Promise<Awaited<ReturnType<Requests[Name]>>>}
   */
  call(name, ...values) {
    const id = ++this.#lastId;
    this.#worker.postMessage({ id, name, values });
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }));
  }
}
