// What this browser remembers. Storage may be full or forbidden; the page then forgets, no more.

/**
 * @template T
 * @param {string} key
 * @param {T} fallback
 * @returns {T}
 */
export function recall(key, fallback) {
  try {
    return JSON.parse(localStorage.getItem(`irrelay.${key}`) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function remember(key, value) {
  try {
    localStorage.setItem(`irrelay.${key}`, JSON.stringify(value));
  } catch {
    // See above.
  }
}

/**
 * A room's name and keys, as the relay makes them. An open room has no keys.
 * @typedef {{room: string, seat_key?: string, watcher_key?: string, feeder_key?: string}} Keys
 */

const MAX_ROOMS = 20;

export const ownRooms = () => recall("rooms", /** @type {Keys[]} */ ([]));

/** @param {string} name */
export function forgetRoom(name) {
  remember(
    "rooms",
    ownRooms().filter((keys) => keys.room !== name),
  );
}

/** @param {Keys} keys */
export function rememberRoom(keys) {
  forgetRoom(keys.room);
  remember("rooms", [keys, ...ownRooms()].slice(0, MAX_ROOMS));
}
