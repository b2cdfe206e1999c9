// What the page shows until the game is switched on.
import { button, field, fill, form, h, hint, select, setText } from "../dom.js";
import { recall, remember } from "../storage.js";
import { DEMO } from "./choice.js";
import { LINKS } from "./words.js";

/** @import { Choice } from "./choice.js" */

const MAX_NAME_LETTERS = 24;
const NAMELESS = "Guest";

/**
 * @typedef {object} Actions
 * @property {(files: File[]) => void} takeFiles
 * @property {() => void} play
 * @property {() => void} playDemo
 * @property {() => void} dropScript
 */

export class Setup {
  /** Where the save's bar goes. */
  saveSlot = h("div", { class: "save-slot" });
  #name = h("input", {
    maxlength: MAX_NAME_LETTERS,
    placeholder: NAMELESS,
    autocomplete: "nickname",
  });
  #link = select([["auto", "Automatic (best)"], ...Object.entries(LINKS)]);
  #waits = h("input", { type: "checkbox" });
  #title = h("h2", {});
  #game = h("p", { class: "chosen" });
  #script = h("p", { class: "chosen" });
  #remark = h("p", { class: "notice", role: "status" });
  #problem = h("p", { class: "alert", role: "alert" });
  #prompt = h("span", { class: "button" });
  #playButton = h("button", { class: "primary big" }, "Play");

  /** @param {Actions} actions */
  constructor(actions) {
    this.actions = actions;
    this.#name.value = recall("name", "");
    // It has no `accept`, because an iPhone would grey out every ROM and save.
    const input = h("input", { type: "file", multiple: true, "aria-label": "Game and save" });
    input.onchange = () => {
      actions.takeFiles([...(input.files ?? [])]);
      input.value = "";
    };
    const dropZone = h(
      "label",
      { class: "drop-zone" },
      h("strong", {}, "Game and save"),
      hint("A Game Boy or Game Boy Color ROM and its save, zipped or not."),
      this.#prompt,
      input,
    );
    this.demoOffer = h(
      "p",
      { class: "demo-offer" },
      h("span", {}, "No game at hand? Draw a postcard, and send it by infrared."),
      button("Try the demo", actions.playDemo),
    );
    const steps = h(
      "div",
      { class: "stack" },
      dropZone,
      this.#remark,
      h("div", { class: "cartridge" }, this.#game, this.saveSlot, this.#script),
      form(actions.play, field("Your name", this.#name), this.#playButton),
      this.demoOffer,
      h(
        "details",
        {},
        h("summary", {}, "Options"),
        h(
          "div",
          { class: "stack" },
          field("Link", this.#link),
          h("label", { class: "check" }, this.#waits, "Switch on only when my friend is here"),
        ),
      ),
    );
    this.element = h(
      "section",
      { class: "panel setup" },
      this.#title,
      h(
        "p",
        {},
        "It runs right here. Your files stay on this device, unless you agree to send your save.",
      ),
      this.#problem,
      steps,
    );
  }

  /** The name, link and number of seats with which to join. */
  settings() {
    const name = this.#name.value.trim();
    remember("name", name);
    const seatsWanted = this.#waits.checked ? 2 : 1;
    return { name: name || NAMELESS, link: this.#link.value, seatsWanted };
  }

  /** Nothing can be played from now on. */
  breakDown() {
    this.element.classList.add("broken");
    setText(this.#title, "The player cannot run");
  }

  /** @param {string} sentence or "" */
  showProblem(sentence) {
    setText(this.#problem, sentence);
    if (sentence) this.#problem.scrollIntoView({ block: "nearest" });
  }

  /** @param {Choice} choice */
  show({ game, scriptName, remark }) {
    const remove = button("Remove", this.actions.dropScript, { class: "quiet" });
    fill(this.#game, game && h("strong", {}, game.romName));
    fill(
      this.#script,
      ...(scriptName ? [h("strong", {}, `Key script: ${scriptName}`), remove] : []),
    );
    if (!this.element.classList.contains("broken")) {
      setText(this.#title, game ? "Your game is ready" : "Bring your game");
    }
    setText(this.#remark, remark);
    this.demoOffer.hidden = game === DEMO;
    const lacksSave = game?.downloaded !== undefined && !game.save;
    const other = lacksSave ? "Add its save…" : "Choose other files…";
    setText(this.#prompt, game ? other : "Choose files…");
    this.#prompt.classList.toggle("primary", !game);
    this.#playButton.classList.toggle("primary", !!game);
    this.element.classList.toggle("has-game", !!game);
  }
}
