// A room's page: its views, and whether the one in sight is on line. A view joins the room when it
// is first opened, in its own role, so a feeder's key is never tried as a watcher's.
import { button, fill, h, setText } from "./dom.js";
import { Gate } from "./gate.js";
import { invitation } from "./invite.js";
import { Monitor } from "./monitor.js";
import { Player } from "./play/player.js";
import { ownRooms } from "./storage.js";
import { Toys } from "./toys.js";
import { Zoids } from "./zoids.js";

/** @import { Client, Place } from "./client.js" */

/**
 * What the page gives a view.
 * @typedef {object} Visit
 * @property {Place} place
 * @property {URLSearchParams} query of the address by which the visitor came
 * @property {() => void} onPresence to call when its client's presence changes
 * @property {(view: string) => void} open
 *
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {Client} [client]
 * @property {(files: File[]) => void} [takeFiles] those dropped on the page
 * @property {(isShown: boolean) => void} [setShown]
 */

/** @param {Visit} visit */
function invite({ place: { room, key } }) {
  const keys = ownRooms().find((own) => own.room === room) ?? { room };
  return { element: h("div", { class: "narrow" }, invitation(keys, key)) };
}

/** @type {Record<string, {title: string, make: (visit: Visit) => View}>} */
const VIEWS = {
  play: { title: "Game", make: (visit) => new Player(visit) },
  monitor: { title: "Monitor", make: (visit) => new Monitor(visit) },
  gate: { title: "Chip Gate", make: (visit) => new Gate(visit) },
  zoids: { title: "Zoids", make: (visit) => new Zoids(visit) },
  toys: { title: "Toys", make: (visit) => new Toys(visit) },
  invite: { title: "Invite", make: invite },
};

const PRESENCES = {
  connecting: "Connecting",
  online: "Live",
  offline: "Offline",
  refused: "Refused",
};

export class RoomPage {
  /** @type {Map<string, View>} */
  #views = new Map();
  #current = "";
  #query = new URLSearchParams(location.search);
  #presence = h("span", { class: "presence", role: "status" });
  #alert = h("p", { class: "alert", role: "alert", hidden: true });
  #tabs = Object.entries(VIEWS).map(([name, { title }]) =>
    button(title, () => this.#open(name), { name }),
  );
  element = h("div", {}, this.#alert);

  /** @param {string} room */
  constructor(room) {
    const given = new URLSearchParams(location.hash.slice(1)).get("key");
    const key = given ?? ownRooms().find((own) => own.room === room)?.seat_key;
    this.place = { room, key };
    this.heading = [
      h("h1", { title: room }, room),
      this.#presence,
      h("nav", { "aria-label": "Views" }, ...this.#tabs),
    ];
    addEventListener("hashchange", () => location.reload());
    const wanted = this.#query.get("view") ?? "";
    this.#open(Object.hasOwn(VIEWS, wanted) ? wanted : "monitor");
  }

  /** The view in sight. */
  get view() {
    return this.#views.get(this.#current);
  }

  /** @param {string} name */
  #open(name) {
    this.#current = name;
    if (!this.#views.has(name)) {
      const view = VIEWS[name].make({
        place: this.place,
        query: this.#query,
        onPresence: () => this.#showPresence(),
        open: (other) => this.#open(other),
      });
      this.#views.set(name, view);
      this.element.append(view.element);
    }
    for (const [other, view] of this.#views) {
      view.element.hidden = other !== name;
      view.setShown?.(other === name);
    }
    document.body.dataset.view = name;
    for (const tab of this.#tabs) tab.ariaCurrent = tab.name === name ? "page" : null;
    const query = name === "monitor" ? "" : `?view=${name}`;
    history.replaceState(null, "", `${location.pathname}${query}${location.hash}`);
    document.title = `${VIEWS[name].title} · ${this.place.room} · irrelay`;
    this.#showPresence();
  }

  #showPresence() {
    const client = this.view?.client;
    const presence = client?.presence;
    this.#presence.dataset.presence = presence ?? "";
    setText(this.#presence, presence ? PRESENCES[presence] : "");
    this.#alert.hidden = presence !== "offline" && presence !== "refused";
    if (!client || this.#alert.hidden) return;
    const text =
      presence === "offline" ? `${client.reason} Trying again by itself…` : client.reason;
    if (this.#alert.firstChild?.textContent === text) return;
    const retry = () => this.view?.client?.connect();
    fill(this.#alert, h("span", {}, text), button("Try now", retry));
  }
}
