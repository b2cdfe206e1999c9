// The front page: make a room, go back to one, or look at a capture.
import { makeRoom } from "./client.js";
import { button, field, fileButton, fill, form, h, hint, padded, panel } from "./dom.js";
import { invitation, playUrl } from "./invite.js";
import { Operator } from "./operator.js";
import { forgetRoom, ownRooms, rememberRoom } from "./storage.js";

/** @import { Keys } from "./storage.js" */

const PITCH =
  "Swap a Mystery Gift, pop a card or send a file with a friend, right in your browsers. Make a " +
  "private room, send its link, and each choose your game. There is nothing to install.";

export class FrontPage {
  /** @type {HTMLElement[]} */
  heading = [];
  #token = h("input", { type: "password", autocomplete: "off" });
  #tokenField = field("Operator's token", this.#token);
  #problem = h("p", { class: "error", role: "alert" });
  #makeButton = h("button", { class: "primary" }, "Make a room");
  #made = h("div", { class: "stack" });
  #rooms = h("ul", { class: "room-list" });
  #own = panel("Your rooms", [h("span", { class: "tally" }, "kept in this browser")], this.#rooms);

  /** @param {(file: File) => void} openCapture */
  constructor(openCapture) {
    const name = h("input", {
      required: true,
      pattern: "[A-Za-z0-9_\\-]{1,64}",
      title: "Up to 64 letters, digits, - and _",
      autocapitalize: "off",
      spellcheck: "false",
    });
    const enter = () => {
      if (!ownRooms().some((own) => own.room === name.value)) rememberRoom({ room: name.value });
      location.assign(playUrl(name.value, undefined));
    };
    const start = form(
      () => this.#make((keys) => this.#present(keys)),
      this.#tokenField,
      this.#makeButton,
      button("Try the demo", () =>
        this.#make(({ room, seat_key }) => location.assign(playUrl(room, seat_key, true))),
      ),
    );
    const join = padded(
      hint("An open room needs no key: anyone who knows its name can come in."),
      form(enter, field("The room's name", name), h("button", {}, "Go")),
    );
    const look = padded(
      hint("Drop a file anywhere on this page to see its waveform and what it says."),
      fileButton("Open a capture…", openCapture),
      hint("It reads .edges, VCD, sigrok and Saleae CSV, LIRC, Flipper, Pronto and Multi16 logs."),
    );
    this.#tokenField.hidden = true;
    this.element = h(
      "div",
      { class: "narrow stack" },
      h(
        "div",
        { class: "hero" },
        h("h1", {}, "Two Game Boys, face to face, wherever they are"),
        h("p", {}, PITCH),
        start,
        this.#problem,
      ),
      this.#made,
      h(
        "div",
        { class: "pair" },
        panel("Use an open room", [], join),
        panel("Look at a capture", [], look),
      ),
      this.#own,
      new Operator().element,
    );
    this.#listRooms();
  }

  /** @param {(keys: Keys) => void} goOn */
  async #make(goOn) {
    try {
      const keys = await makeRoom(this.#token.value);
      rememberRoom(keys);
      fill(this.#problem);
      this.#listRooms();
      goOn(keys);
    } catch (error) {
      const { message, cause } = /** @type {Error} */ (error);
      const wantsToken = cause === "token";
      fill(this.#problem, wantsToken ? "Making a room here needs the operator's token." : message);
      this.#tokenField.hidden &&= !wantsToken;
      this.#token.focus();
    }
  }

  /** @param {Keys} keys */
  #present(keys) {
    const href = playUrl(keys.room, keys.seat_key);
    const open = h("a", { class: "button primary", href }, "Choose your game");
    const ready = h("p", { class: "notice" }, h("strong", {}, "Your room is ready."), open);
    fill(this.#made, ready, invitation(keys, undefined));
    this.#makeButton.classList.remove("primary");
    open.focus();
    ready.scrollIntoView({ block: "center" });
  }

  #listRooms() {
    const rows = ownRooms().map(({ room, seat_key }) => {
      const forget = () => {
        if (seat_key && !confirm("The relay keeps no keys. Forget this room's for good?")) return;
        forgetRoom(room);
        this.#listRooms();
      };
      return h(
        "li",
        {},
        h("a", { href: playUrl(room, seat_key) }, room),
        h("span", { class: "who hint" }, seat_key ? "private" : "open"),
        button("Forget", forget, { class: "quiet", "aria-label": `Forget ${room}` }),
      );
    });
    fill(this.#rooms, ...rows);
    this.#own.hidden = rows.length === 0;
  }
}
