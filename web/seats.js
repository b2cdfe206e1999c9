// Who sits where, and one sentence on what is happening.
import { h, seatBadge } from "./dom.js";
import { capitalised, count, listed } from "./format.js";

/**
 * @typedef {object} SeatStatus
 * @property {string} seat
 * @property {string} name
 * @property {string} kind
 * @property {string} game
 * @property {string} protocol
 * @property {string[]} abilities
 * @property {boolean} offline
 * @property {number} round_trip_ms
 * @property {number} jitter_ms
 * @property {number} buffer_ms
 * @property {number} rollbacks
 * @property {number} waited_ms
 * @property {string[]} waiting_for
 *
 * @typedef {object} RoomStatus
 * @property {number} t_ns
 * @property {string} run changes when the relay restarts
 * @property {string} room
 * @property {string} link
 * @property {string} protocol
 * @property {string} [title] of the protocol in use, if that is known
 * @property {string} reason
 * @property {number} watchers
 * @property {number} feeders
 * @property {number} [quiet_ms]
 * @property {SeatStatus[]} seats
 */

const BUSY_MS = 1500;

/** @type {Record<string, string>} */
const ABILITIES = {
  infrared: "infrared",
  multi16: "link cable",
  gate: "Chip Gate",
  pause: "can pause",
  rewind: "can rewind",
  trust: "no guard",
};

/** @param {SeatStatus} seat */
export const nameOf = (seat) => seat.name || `seat ${seat.seat}`;

/** @param {RoomStatus} status */
export function whatIsHappening({ seats, link, title, quiet_ms }) {
  const names = (/** @type {SeatStatus[]} */ some) => listed(some.map(nameOf));
  const busy = quiet_ms !== undefined && quiet_ms < BUSY_MS;
  const offline = seats.filter((seat) => seat.offline);
  const awaited = seats.filter(({ seat }) => seats.some((s) => s.waiting_for.includes(seat)));
  const signals = title ? `Signals of ${title}` : "Signals";

  if (seats.length === 0) return "The room is empty, and waits for a player.";
  if (offline.length > 0) return `Waiting for ${names(offline)} to get back on line.`;
  if (seats.length === 1) {
    const wish = seats[0].abilities.includes("gate") ? "chips or a partner" : "a partner";
    const alone = `${seats[0].name || capitalised(names(seats))} is waiting for ${wish}.`;
    return busy ? `${signals} are being sent. ${alone}` : alone;
  }
  if (link === "none") return `There is no link between ${names(seats)} that would work.`;
  if (awaited.length > 0 && !busy) return `Waiting for ${names(awaited)}.`;
  if (busy) return `${signals} are passing between ${names(seats)}.`;
  return `All is ready between ${names(seats)}: waiting for a game to send.`;
}

/** @param {SeatStatus} seat */
export function seatCard(seat) {
  const abilities = seat.abilities.map((name) => h("li", {}, ABILITIES[name] ?? name));
  return h(
    "li",
    { class: "seated" },
    seatBadge(seat.seat),
    h(
      "div",
      {},
      h("strong", {}, seat.name || "Unnamed"),
      seat.offline && h("span", { class: "error" }, " offline"),
      h("p", { class: "hint" }, [seat.kind, seat.game, seat.protocol].filter(Boolean).join(" · ")),
      h("ul", { class: "tags", "aria-label": "Abilities" }, ...abilities),
    ),
  );
}

/** @param {RoomStatus} status */
export const audience = ({ watchers, feeders }) =>
  count(watchers, "watcher") + (feeders > 0 ? `, ${count(feeders, "feeder")}` : "");
