// A room as a watcher sees it.
import { Analyser } from "./analyser.js";
import { Client } from "./client.js";
import { button, fill, h, hint, panel, setText } from "./dom.js";
import { letter, MS } from "./format.js";
import { Plots } from "./plots.js";
import { Recording } from "./recording.js";
import { audience, seatCard, whatIsHappening } from "./seats.js";
import { Role, Type } from "./wire.js";

/** @import { Message } from "./client.js" */
/** @import { Visit } from "./room.js" */
/** @import { RoomStatus } from "./seats.js" */

export class Monitor {
  #recording = new Recording();
  #plots = new Plots();
  /** @type {{run: string, time: number, wallMs: number} | undefined} as of the last status */
  #clock;
  #linkName = "none";
  #seatsShown = "";
  #sentence = h("p", { class: "sentence", role: "status" }, "Joining the room…");
  #link = h("p", { class: "hint link" });
  #notice = h("p", { class: "notice", role: "status", hidden: true });
  #seats = h("ul", { class: "seats" });
  #audience = h("span", { class: "tally" });

  /** @param {Visit} visit */
  constructor(visit) {
    this.visit = visit;
    this.analyser = new Analyser(this.#recording, visit.place.room.slice(0, 16), true);
    const seats = panel("Seats", [this.#audience], this.#seats);
    this.element = h(
      "div",
      { class: "monitor" },
      h("div", { class: "summary" }, this.#sentence, this.#link, this.#notice),
      this.analyser.element,
      h("div", { class: "aside" }, seats, this.#plots.element),
    );
    this.client = new Client(visit.place, {
      role: Role.WATCHER,
      onMessage: (message) => this.#receive(message),
      onPresence: () => {
        this.element.classList.toggle("stale", this.client.presence !== "online");
        if (this.client.presence !== "online") setText(this.#sentence, "Not following the room.");
        visit.onPresence();
      },
    });
  }

  /** @param {Message} message */
  #receive({ type, seat, body }) {
    if (type === Type.STATUS) this.#showStatus(JSON.parse(body.text()));
    else if (type === Type.NOTICE) this.#showNotice(body.fields().get(2)?.text() ?? "");
    else if (type === Type.TRACE) this.#addTrace(seat, body);
    else if (type === Type.UNIT) this.#recording.addUnit(body.text());
    if (type === Type.TRACE || type === Type.UNIT) this.analyser.refresh();
  }

  /**
   * @param {number} seat
   * @param {import("./wire.js").Reader} body
   */
  #addTrace(seat, body) {
    if (this.#linkName !== "none") this.#recording.sources[seat].link = this.#linkName;
    this.#recording.addTrace(seat, body);
  }

  /** @param {string} text */
  #showNotice(text) {
    const dismiss = button("Dismiss", () => (this.#notice.hidden = true), { class: "quiet" });
    fill(this.#notice, h("span", {}, text), dismiss).hidden = false;
  }

  /**
   * A relay that has restarted has a new clock, which is joined on to the old one's end.
   * @param {RoomStatus} status
   */
  #keepTime({ run, t_ns }) {
    const recording = this.#recording;
    if (this.#clock && this.#clock.run !== run) {
      const now = this.#clock.time + (Date.now() - this.#clock.wallMs) * MS;
      recording.shift = Math.max(now - t_ns, recording.end, this.#clock.time);
    }
    this.#clock = { run, time: t_ns + recording.shift, wallMs: Date.now() };
    return this.#clock.time;
  }

  /** @param {RoomStatus} status */
  #showStatus(status) {
    const { seats, link, reason } = status;
    this.#linkName = link;
    this.#plots.add(this.#keepTime(status), status);
    setText(this.#sentence, whatIsHappening(status));
    setText(this.#audience, audience(status));

    const cards = seats.map(seatCard);
    const shown = JSON.stringify([link, reason, cards.map((card) => card.textContent)]);
    if (shown === this.#seatsShown) return;
    this.#seatsShown = shown;
    const why = seats.length > 1 ? reason : "The relay picks the best link once two are seated.";
    fill(
      this.#link,
      h("span", { class: "tag" }, link === "none" ? "no link" : `${link} link`),
      why,
    );
    const invite = button("Invite a player", () => this.visit.open("invite"));
    const free = seats.length === 0 ? "Nobody is seated." : "A link takes two.";
    fill(this.#seats, ...cards, seats.length < 2 && h("li", { class: "free" }, hint(free), invite));
    for (const source of this.#recording.sources) {
      const seated = seats.find(({ seat }) => seat === letter(source.seat));
      source.isShared ||= Boolean(
        seated && source.name && seated.name !== source.name && source.hasSignal,
      );
      Object.assign(source, { isSeated: Boolean(seated), name: seated?.name ?? source.name });
    }
    this.analyser.refresh();
  }
}
