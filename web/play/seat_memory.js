// A page that is closed or loaded again has no time to say goodbye, so the relay keeps its seat for
// a while. The next page in that room takes the seat over, by giving the same instance.
import { recall, remember } from "../storage.js";
import { randomId } from "./library.js";

const NOTHING_LEFT = /** @type {{room: string, instance: string}[]} */ ([]);
const MAX_LEFT_SEATS = 8;

/**
 * @param {string} room
 * @param {string} instance
 */
export function leaveSeat(room, instance) {
  const left = [{ room, instance }, ...recall("left-seats", NOTHING_LEFT)];
  remember("left-seats", left.slice(0, MAX_LEFT_SEATS));
}

/**
 * The instance with which to join. No other tab gets the same.
 * @param {string} room
 */
export function takeSeat(room) {
  const left = recall("left-seats", NOTHING_LEFT);
  const seat = left.find((each) => each.room === room);
  remember(
    "left-seats",
    left.filter((each) => each !== seat),
  );
  return seat?.instance ?? randomId();
}
