// The save of the chosen game: whether it has changed, and downloading it.
import { button, h, save as offerFile, setText } from "../dom.js";
import { isChanged } from "./library.js";

/** @import { Game } from "./library.js" */

export const UNSTORED = "This browser cannot keep your save. Download it before you leave.";

/**
 * An iPhone adds ".txt" to a file of any other type.
 * @param {Uint8Array} bytes
 * @param {string} name
 */
export const downloadBytes = (bytes, name) =>
  offerFile(new Blob([bytes], { type: "application/octet-stream" }), name);

/** @param {Game} game */
export const clockNameOf = ({ clockName, saveName }) =>
  clockName ?? `${saveName.replace(/\.[^.]*$/, "")}.rtc`;

/**
 * @param {Game} game
 * @param {{isStored: boolean, hasExchanged: boolean}} state
 * @returns {[tone: string, text: string]}
 */
function describe(game, { isStored, hasExchanged }) {
  if (!isStored) return ["bad", UNSTORED];
  if (!game.save) return ["calm", "No save yet, so this is a new game."];
  if (!isChanged(game)) return ["calm", "Kept in this browser, and the same as your file."];
  return hasExchanged
    ? ["offer", "Changed since the exchange began. Download it to keep it safe."]
    : ["changed", "Kept in this browser. Changed since your last download."];
}

export class SaveBar {
  #name = h("strong", {});
  #state = h("span", {});

  /** @param {(part: "save" | "clock") => void} download */
  constructor(download) {
    this.saveButton = button("Download save", () => download("save"), { class: "download" });
    this.clockButton = button("Clock file", () => download("clock"), { class: "unless-filling" });
    this.element = h(
      "div",
      { class: "save-bar", hidden: true },
      h("p", {}, this.#name, this.#state),
      this.clockButton,
      this.saveButton,
    );
  }

  /**
   * @param {Game | undefined} game
   * @param {{isStored: boolean, hasExchanged: boolean}} state
   */
  show(game, state) {
    this.element.hidden = game?.downloaded === undefined;
    if (!game) return;
    const [tone, text] = describe(game, state);
    this.element.dataset.tone = tone;
    setText(this.#name, game.saveName);
    setText(this.#state, text);
    this.saveButton.disabled = !game.save;
    this.saveButton.classList.toggle("primary", isChanged(game) && tone !== "changed");
    this.clockButton.hidden = !game.save?.clock;
  }
}
