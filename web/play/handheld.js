// The running game: a line on how things stand, the picture, and the controls around it.
import { button, h, setText } from "../dom.js";
import { Screen } from "./screen.js";

/** @import { Headline } from "./words.js" */

/**
 * @typedef {object} Actions
 * @property {(remedy: NonNullable<Headline["remedy"]>, button: HTMLElement) => void} remedy
 * @property {() => void} pause or resume
 * @property {() => void} mute or unmute
 * @property {() => void} switchOff
 */

const REMEDIES = {
  invite: "share" in navigator ? "Send link" : "Copy link",
  rejoin: "Join again",
  trust: "Decide…",
  mirror: "Mirror link…",
  rom: "Choose the ROM…",
  restart: "Restart",
  resume: "Resume",
};

/** There the console fills the screen while it is played, and the rest of the page is its menu. */
export const isTouchScreen = () => matchMedia("(pointer: coarse)").matches;

export class Handheld {
  screen = new Screen();
  /** Where the save's bar goes. */
  saveSlot = h("div", { class: "save-slot" });
  #title = h("strong", {});
  #detail = h("span", {});
  /** @type {Headline["remedy"]} */
  #remedy;

  /**
   * @param {Actions} actions
   * @param {HTMLElement} touchControls
   */
  constructor(actions, touchControls) {
    const remedy = () => this.#remedy && actions.remedy(this.#remedy, this.remedyButton);
    this.remedyButton = button("", remedy, { class: "primary", hidden: true });
    this.pauseButton = button("Pause", actions.pause);
    this.muteButton = button("Mute", actions.mute);
    this.headline = h(
      "div",
      { class: "headline" },
      h("i", { class: "lamp" }),
      h("p", { role: "status" }, this.#title, this.#detail),
      this.remedyButton,
    );
    this.screenSlot = h("div", { class: "screen-slot" }, this.screen.element);
    this.element = h(
      "section",
      { class: "handheld", "aria-label": "Console", hidden: true },
      this.headline,
      this.screenSlot,
      h(
        "div",
        { class: "toolbar" },
        button("Menu", () => this.fillScreen(false), { class: "when-filling" }),
        this.pauseButton,
        this.muteButton,
        button(isTouchScreen() ? "Back to the game" : "Full screen", () => this.fillScreen(true), {
          class: `unless-filling ${isTouchScreen() ? "primary" : ""}`,
        }),
        button("Switch off", actions.switchOff, { class: "unless-filling" }),
      ),
      this.saveSlot,
      touchControls,
    );
    // After a click, Enter must be Start again, and not another press of the same button.
    this.element.onclick = ({ detail }) => detail > 0 && this.focus();
    document.addEventListener("fullscreenchange", () => {
      if (!document.fullscreenElement) this.element.classList.remove("filling");
    });
  }

  focus() {
    this.screen.element.focus({ preventScroll: true });
  }

  /**
   * Makes the console all that the page shows, and hides the browser's bars where that is allowed.
   * @param {boolean} fills
   * @param {boolean} hidesBars
   */
  fillScreen(fills, hidesBars = true) {
    this.element.classList.toggle("filling", fills);
    if (fills && hidesBars) document.documentElement.requestFullscreen?.().catch(() => {});
    if (!fills && document.fullscreenElement) document.exitFullscreen();
  }

  /** @param {Headline} headline */
  tell({ title, detail, tone, remedy }) {
    setText(this.#title, title);
    setText(this.#detail, detail);
    this.headline.dataset.tone = tone;
    this.remedyButton.hidden = !remedy;
    if (remedy && remedy !== this.#remedy) setText(this.remedyButton, REMEDIES[remedy]);
    this.#remedy = remedy;
  }

  /** @param {{isPaused: boolean, isMuted: boolean}} state */
  showSwitches({ isPaused, isMuted }) {
    this.pauseButton.ariaPressed = String(isPaused);
    this.muteButton.ariaPressed = String(isMuted);
  }
}
