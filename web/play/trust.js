// Asks for trust when the endpoint needs it, once for each company.
import { ask } from "./question.js";
import { namesOf, partnersIn } from "./words.js";

/** @import { Status } from "./messages.js" */

export class Trust {
  /** The endpoint's last sentence on what the guard cannot do, or has stopped. */
  cause = "";
  #names = "";
  #hasAsked = false;
  /** @type {AbortController | undefined} while the question is up */
  #asking;

  /** @param {(trusts: boolean) => void} answer */
  constructor(answer) {
    this.answer = answer;
  }

  /** @param {Status | undefined} status nothing once the game is off */
  follow(status) {
    const names = status ? namesOf(partnersIn(status)) : "";
    if (names !== this.#names) {
      this.#asking?.abort();
      this.#hasAsked = false;
      this.#names = names;
    }
    if (status?.asksForTrust && !this.#hasAsked) this.ask();
  }

  async ask() {
    const names = this.#names;
    if (this.#asking || !names) return;
    this.#hasAsked = true;
    const { signal } = (this.#asking = new AbortController());
    const trusts = await ask({
      title: `Do you trust ${names} with your save?`,
      body: [
        this.cause,
        `The guard checks all that another game sends to yours. Without it, ${names} could ` +
          "change or ruin your save, as between two real consoles.",
        "Say yes only to someone you know. It holds until they or you leave the room.",
      ],
      no: "No, keep the guard",
      yes: "Yes, I trust them",
      signal,
    });
    this.#asking = undefined;
    if (trusts && !signal.aborted) this.answer(true);
  }
}
