// A question about the partners in the room. It is withdrawn when they change, and comes up by
// itself at most once for each company.
import { ask } from "./question.js";
import { namesOf, partnersIn } from "./words.js";

/** @import { Status } from "./messages.js" */
/** @import { Question } from "./question.js" */

export class CompanyQuestion {
  #names = "";
  #hasAsked = false;
  /** @type {AbortController | undefined} while the question is up */
  #asking;

  /**
   * @param {(names: string) => Question} word
   * @param {(isYes: boolean) => void} answer not called for a question that was withdrawn
   */
  constructor(word, answer) {
    this.word = word;
    this.answer = answer;
  }

  /**
   * @param {Status | undefined} status nothing once the game is off
   * @param {boolean} isNeeded
   */
  follow(status, isNeeded) {
    const names = status ? namesOf(partnersIn(status)) : "";
    if (names !== this.#names) {
      this.#asking?.abort();
      this.#hasAsked = false;
      this.#names = names;
    }
    if (isNeeded && !this.#hasAsked) this.ask();
  }

  async ask() {
    if (this.#asking || !this.#names) return;
    this.#hasAsked = true;
    const { signal } = (this.#asking = new AbortController());
    const isYes = await ask({ ...this.word(this.#names), signal });
    this.#asking = undefined;
    if (!signal.aborted) this.answer(isYes);
  }
}
