// The links to hand out for a room, and the command for each kind of endpoint.
import { socketUrl } from "./client.js";
import { button, h, hint, padded, panel, setText } from "./dom.js";

/** @import { Keys } from "./storage.js" */

const COPIED_MS = 1500;

/** @param {string | undefined} key */
const fragment = (key) => (key ? `#key=${key}` : "");

/**
 * @param {string} room
 * @param {string | undefined} key
 * @param {string} view
 */
export const pageUrl = (room, key, view = "") =>
  `${location.origin}/r/${room}${view && `?view=${view}`}${fragment(key)}`;

/**
 * @param {string} room
 * @param {string | undefined} key
 * @param {boolean} isDemo whether the demo is chosen when the page opens
 */
export const playUrl = (room, key, isDemo = false) =>
  pageUrl(room, key, isDemo ? "play&game=demo" : "play");

/** A hint, if this page's address is of no use to a friend. */
export const localWarning = () =>
  ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname) &&
  hint("This address works on this computer only. Friends need irrelayd --listen 0.0.0.0:8456.");

/**
 * @param {HTMLElement} code holds the text
 * @param {HTMLElement} action the button, which says for a moment that it is done
 */
export async function copyText(code, action) {
  const label = action.textContent ?? "";
  getSelection()?.selectAllChildren(code);
  // A page that came without TLS has no navigator.clipboard, but can still copy its selection.
  const text = code.textContent ?? "";
  const copied = await navigator.clipboard?.writeText(text).then(() => true, console.warn);
  const result = copied || document.execCommand("copy") ? "Copied" : "Selected";
  if (label === result) return;
  setText(action, result);
  setTimeout(() => action.textContent === result && setText(action, label), COPIED_MS);
}

/**
 * @param {string} title
 * @param {string} text
 */
function copyable(title, text) {
  const code = h("code", {}, text);
  const action = button("Copy", () => copyText(code, action), { "aria-label": `Copy: ${title}` });
  return h("div", { class: "copyable" }, h("span", {}, title), code, action);
}

/**
 * @param {Keys} keys those that are not known are left out
 * @param {string | undefined} ownKey the key of a visitor who did not make the room
 */
export function invitation({ room, seat_key, watcher_key, feeder_key }, ownKey) {
  const url = (/** @type {string | undefined} */ key) =>
    key ? `'${socketUrl(`/r/${room}`)}${fragment(key)}'` : socketUrl(`/r/${room}`);
  const seat = url(seat_key ?? ownKey);
  const borrowed = ownKey && !seat_key;

  const links = borrowed
    ? [
        copyable("For a friend to play", playUrl(room, ownKey)),
        copyable("This room", pageUrl(room, ownKey)),
        hint("These links and the commands carry your own key, and allow what it allows."),
      ]
    : [
        copyable("For a friend to play", playUrl(room, seat_key)),
        copyable("For a watcher", pageUrl(room, watcher_key)),
        copyable("For a chip feeder", pageUrl(room, feeder_key, "gate")),
        hint(
          seat_key
            ? "Each link has its own key. A watcher cannot play, and a feeder can only send chips."
            : "This room is open: anyone who knows its name can come in.",
        ),
      ];
  return h(
    "div",
    { class: "stack" },
    panel("Links to share", [], padded(...links, localWarning())),
    panel(
      "Commands to join",
      [],
      padded(
        copyable("Play on a desktop", `irrelay-play game.gbc --room ${seat}`),
        copyable("Play in GBE+", `irrelay bridge gbe ${seat} --rom game.gbc`),
        copyable("A console, by dongle", `irrelay bridge serial ${seat} --device /dev/ttyUSB0`),
        copyable("A LIRC device", `irrelay bridge lirc ${seat}`),
        copyable("Send a capture", `irrelay send ${seat} capture.edges`),
        copyable("Record a capture", `irrelay record ${seat} capture.edges`),
        copyable("Feed a chip", `irrelay gate ${url(feeder_key ?? ownKey)} --insert 304`),
        copyable("Chips into GBE+", `irrelay bridge net-gate ${seat} --to 127.0.0.1:2000`),
        copyable("Watch in a terminal", `irrelay watch ${url(watcher_key ?? ownKey)}`),
        copyable("Test your line", `irrelay check ${seat}`),
      ),
    ),
  );
}
