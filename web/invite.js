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
 * @param {string} title
 * @param {string} text
 */
function copyable(title, text) {
  const code = h("code", {}, text);
  const copy = async () => {
    getSelection()?.selectAllChildren(code);
    // Browsers keep their clipboard from a page that came without TLS, but for the old way.
    const copied = await navigator.clipboard?.writeText(text).then(() => true, console.warn);
    setText(action, copied || document.execCommand("copy") ? "Copied" : "Selected");
    setTimeout(() => setText(action, "Copy"), COPIED_MS);
  };
  const action = button("Copy", copy, { "aria-label": `Copy: ${title}` });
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
  const local = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);

  const links = borrowed
    ? [
        copyable("This room", pageUrl(room, ownKey)),
        hint("This link and the commands carry your own key, and allow what it allows."),
      ]
    : [
        copyable("For a friend to play", pageUrl(room, seat_key, "invite")),
        copyable("For a watcher", pageUrl(room, watcher_key)),
        copyable("For a chip feeder", pageUrl(room, feeder_key, "gate")),
        hint(
          seat_key
            ? "Each link has its own key. A watcher cannot play, and a feeder can only send chips."
            : "This room is open: anyone who knows its name can come in.",
        ),
      ];
  const alone =
    "This address works on this computer only. Friends need irrelayd --listen 0.0.0.0:8456.";
  return h(
    "div",
    { class: "stack" },
    panel("Links to share", [], padded(...links, local && hint(alone))),
    panel(
      "Commands to join",
      [],
      padded(
        copyable("Play in the emulator", `irrelay-play game.gbc --room ${seat}`),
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
