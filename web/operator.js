// For the operator: the relay's health and every room. The relay decides who that is.
import { field, fill, form, h, hint, panel, seatBadge } from "./dom.js";
import { duration, MS } from "./format.js";
import { pageUrl } from "./invite.js";
import { audience, nameOf } from "./seats.js";

/** @import { RoomStatus } from "./seats.js" */

/**
 * @typedef {object} RelayStatus
 * @property {string} version
 * @property {number} uptime_ms
 * @property {boolean} draining
 * @property {Record<string, number>} metrics
 * @property {RoomStatus[]} rooms
 */

const REFRESH_MS = 2000;
const UNAUTHORIZED = 401;
const TILES = {
  rooms: "Rooms",
  connections: "Connections",
  received_messages_total: "Messages in",
  limited_total: "Turned away",
};

/** @param {RelayStatus} relay */
function health({ version, uptime_ms, draining, metrics }) {
  const compact = new Intl.NumberFormat("en", { notation: "compact" });
  const tiles = [
    ["State", draining ? "Draining" : "Healthy"],
    ["Up for", duration(Math.ceil(uptime_ms / 1000) * 1000 * MS)],
    ...Object.entries(TILES).map(([key, title]) => [title, compact.format(metrics[key])]),
    ["Version", version],
  ];
  return tiles.map(([title, value]) => h("div", {}, h("dt", {}, title), h("dd", {}, value)));
}

/** @param {RoomStatus} room */
function roomRow(room) {
  const seats = room.seats.map((seat) => h("span", {}, seatBadge(seat.seat), nameOf(seat)));
  const link = room.link === "none" ? "" : `${room.link} link · `;
  return h(
    "li",
    {},
    h("a", { href: pageUrl(room.room, undefined) }, room.room),
    h("span", { class: "who" }, ...seats),
    h("span", { class: "hint" }, link + audience(room)),
  );
}

export class Operator {
  #timer = 0;
  #roomsShown = "";
  #token = h("input", { type: "password", autocomplete: "off", required: true });
  #problem = h("p", { class: "error", role: "alert" });
  #tiles = h("dl", { class: "tiles" });
  #rooms = h("ul", { class: "room-list" });
  #panel = panel(
    "This relay",
    [h("a", { href: "/metrics" }, "All metrics")],
    this.#tiles,
    this.#rooms,
  );
  #signIn = h(
    "details",
    {},
    h("summary", { class: "hint" }, "Are you this relay's operator?"),
    form(
      () => this.#refresh(this.#token.value),
      field("Operator's token", this.#token),
      h("button", {}, "Show all rooms"),
    ),
  );
  element = h("div", { class: "stack" }, this.#panel, this.#signIn, this.#problem);

  constructor() {
    this.#panel.hidden = this.#signIn.hidden = true;
    this.#refresh("");
  }

  /** @param {string} token is kept in memory only */
  async #refresh(token) {
    clearTimeout(this.#timer);
    try {
      const headers = token ? { Authorization: `Bearer ${token}` } : undefined;
      const response = await fetch("/api/rooms", { headers });
      const refused = response.status === UNAUTHORIZED;
      this.#panel.hidden = refused;
      this.#signIn.hidden = !refused;
      fill(this.#problem, refused && token && "That is not the operator's token.");
      if (refused) return;
      this.#show(await response.json());
    } catch {
      fill(this.#problem, "Offline: the relay cannot be reached. Trying again by itself…");
    }
    this.#timer = setTimeout(() => this.#refresh(token), REFRESH_MS);
  }

  /** @param {RelayStatus} relay */
  #show(relay) {
    fill(this.#tiles, ...health(relay));
    const rows = relay.rooms.map(roomRow);
    const shown = JSON.stringify(rows.map((row) => row.textContent));
    if (shown === this.#roomsShown) return;
    this.#roomsShown = shown;
    fill(this.#rooms, ...rows, rows.length === 0 && h("li", {}, hint("No room is in use.")));
  }
}
