// Lets this browser's tabs tell each other which games they are playing. This is a courtesy: a
// frozen tab says nothing, and it is keeper.js that keeps two tabs from writing one save.

const HAND_OVER_MS = 3000;

export class Tabs {
  #channel = new BroadcastChannel("irrelay.games");
  /** @type {string | undefined} */
  #ours;
  /** @type {Set<string>} */
  #elsewhere = new Set();
  /** @type {Map<string, (value: unknown) => void>} */
  #handOvers = new Map();

  /**
   * @param {() => void} stop called when another tab wants the game that this one is playing
   * @param {() => void} onChange
   */
  constructor(stop, onChange) {
    this.#channel.onmessage = ({ data: { word, id } }) => {
      if (word === "hello" && this.#ours) this.begin(this.#ours);
      if (word === "stop" && id === this.#ours) stop();
      if (word === "began") this.#elsewhere.add(id);
      if (word === "ended") {
        this.#elsewhere.delete(id);
        this.#handOvers.get(id)?.(undefined);
      }
      onChange();
    };
    this.#channel.postMessage({ word: "hello" });
  }

  /** @param {string} id */
  isPlayedElsewhere = (id) => this.#elsewhere.has(id);

  /** @param {string} id */
  begin(id) {
    this.#ours = id;
    this.#channel.postMessage({ word: "began", id });
  }

  end() {
    if (this.#ours) this.#channel.postMessage({ word: "ended", id: this.#ours });
    this.#ours = undefined;
  }

  /**
   * Asks the other tab to stop, and gives it a moment to store its save.
   * @param {string} id
   */
  async takeOver(id) {
    this.#channel.postMessage({ word: "stop", id });
    await new Promise((resolve) => {
      this.#handOvers.set(id, resolve);
      setTimeout(resolve, HAND_OVER_MS);
    });
    this.#handOvers.delete(id);
    this.#elsewhere.delete(id);
  }
}
