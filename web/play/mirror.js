// Asks what the mirror link needs of the player: consent, and the ROM of a partner's game.
import { h } from "../dom.js";
import { sortFiles } from "./files.js";
import { ask } from "./question.js";
import { namesOf, partnersIn } from "./words.js";

/** @import { Engine } from "./engine.js" */
/** @import { Status } from "./messages.js" */

export class Mirror {
  /** Whether the player's last answer was yes. */
  hasAgreed = false;
  #names = "";
  #hasAsked = false;
  /** @type {AbortController | undefined} while the question is up */
  #asking;
  #romInput = h("input", { type: "file", hidden: true, "aria-label": "Your friend's game" });
  /** It has to be in the page, or some browsers do not open the chooser. */
  element = this.#romInput;

  /**
   * @param {Engine} engine
   * @param {(sentence: string) => void} say
   */
  constructor(engine, say) {
    this.engine = engine;
    this.#romInput.onchange = () => {
      this.#takeRom([...(this.#romInput.files ?? [])]).catch(({ message }) => say(message));
      this.#romInput.value = "";
    };
  }

  /** @param {Status | undefined} status nothing once the game is off */
  follow(status) {
    const names = status ? namesOf(partnersIn(status)) : "";
    if (names !== this.#names) {
      this.#asking?.abort();
      this.#hasAsked = false;
      this.#names = names;
    }
    this.hasAgreed &&= !!status;
    if (status?.mirror === "needsConsent" && !this.#hasAsked) this.ask();
  }

  async ask() {
    const names = this.#names;
    if (this.#asking || !names) return;
    this.#hasAsked = true;
    const { signal } = (this.#asking = new AbortController());
    const agrees = await ask({
      title: `Send your save to ${names}?`,
      body: [
        "On the mirror link, each of you runs both games, so any infrared or cable game plays at " +
          `full speed. For that, ${names} gets your whole save, and nothing guards your game ` +
          "against theirs. Say yes only to someone you know.",
        "Your game restarts from its last save. If you have not saved yet, do that first.",
      ],
      no: "Not now",
      yes: "Send my save and restart",
      signal,
    });
    this.#asking = undefined;
    if (!signal.aborted && (agrees || this.hasAgreed)) this.answer(agrees);
  }

  /** @param {boolean} agrees */
  answer(agrees) {
    this.hasAgreed = agrees;
    this.engine.call("setMirror", agrees);
  }

  chooseRom() {
    this.#romInput.click();
  }

  /** @param {File[]} files */
  async #takeRom(files) {
    if (files.length === 0) return;
    const { rom } = await sortFiles(files, (bytes) => this.engine.call("identify", bytes));
    if (!rom) throw new Error(`${files[0].name} is not a Game Boy game.`);
    const { error } = await this.engine.call("takePartnersRom", rom.bytes);
    if (error) throw new Error(`${rom.name} cannot be used: ${error}.`);
  }
}
