// Asks what the mirror link needs of the player: consent, and the ROM of a partner's game.
import { h } from "../dom.js";
import { CompanyQuestion } from "./company_question.js";
import { sortFiles } from "./files.js";

/** @import { Engine } from "./engine.js" */
/** @import { Status } from "./messages.js" */

export class Mirror {
  /** Whether the player's last answer was yes. */
  hasAgreed = false;
  #question = new CompanyQuestion(
    (names) => ({
      title: `Send your save to ${names}?`,
      body: [
        "On the mirror link, each of you runs both games, so any infrared or cable game plays at " +
          `full speed. For that, ${names} gets your whole save, and nothing guards your game ` +
          "against theirs. Say yes only to someone you know.",
        "Your game restarts from its last save. If you have not saved yet, do that first.",
      ],
      no: "Not now",
      yes: "Send my save and restart",
    }),
    (agrees) => {
      if (agrees || this.hasAgreed) this.answer(agrees);
    },
  );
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
    this.hasAgreed &&= !!status;
    this.#question.follow(status, status?.mirror === "needsConsent");
  }

  ask() {
    this.#question.ask();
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
