// Beside the game: the link to send, who is in the room, and what has been said.
import { button, fill, h, padded, panel, seatBadge, setText } from "../dom.js";
import { letter } from "../format.js";
import { copyText, localWarning, playUrl } from "../invite.js";
import { LINKS, partnersIn } from "./words.js";

/** @import { Place } from "../client.js" */
/** @import { Seat, Status } from "./messages.js" */

const MAX_MESSAGES = 30;

/** @param {Seat} seat */
const seatRow = ({ index, name, game, isOwn, isOffline }) =>
  h(
    "li",
    {},
    seatBadge(letter(index)),
    h("strong", {}, name),
    h(
      "span",
      { class: "hint" },
      [isOwn && "you", isOffline && "offline", game].filter(Boolean).join(" · "),
    ),
  );

/** @param {Status} status */
function factsOf({ link, relayMs, watchers, exchanges, isTrusting }) {
  const guard = isTrusting ? ", without the guard" : link === "stand-in" ? ", guarded" : "";
  return [
    ["Delay", relayMs !== undefined && `${relayMs} ms to the relay and back`],
    ["Link", link !== "none" && `${LINKS[link] ?? link}${guard}`],
    ["Exchanges", exchanges > 0 && `${exchanges} complete`],
    ["Watching", watchers > 0 && String(watchers)],
  ].filter(([, value]) => value);
}

export class RoomPanel {
  #shown = "";
  #url = h("code", {});
  #seats = h("ul", { class: "people" });
  #facts = h("dl", { class: "facts" });
  #messages = h("ol", { class: "messages", "aria-label": "Messages", hidden: true });
  #secondWindow = h("a", { target: "_blank" }, "open a second window");
  #aloneHint = h("p", { class: "hint" }, "On your own? Then ", this.#secondWindow, ".");

  /**
   * @param {Place} place
   * @param {{watch: () => void, askTrust: () => void, endTrust: () => void,
   *   askMirror: () => void}} actions
   */
  constructor(place, { watch, askTrust, endTrust, askMirror }) {
    this.place = place;
    const send = button("Send the link", () => this.invite(send));
    if (!navigator.share) setText(send, "Copy the link");
    this.invitation = h(
      "div",
      { class: "invitation" },
      h("p", {}, "Whoever opens this link joins you here, with their own game."),
      h("div", {}, this.#url, send),
      localWarning(),
      this.#aloneHint,
    );
    this.watchButton = button("Watch the signal", watch);
    this.trustButton = button("Do without the guard…", askTrust);
    this.guardButton = button("Put the guard back", endTrust);
    this.mirrorButton = button("Use the mirror link…", askMirror);
    this.element = panel(
      "Room",
      [this.watchButton],
      padded(
        this.#seats,
        this.invitation,
        this.#facts,
        this.#messages,
        this.trustButton,
        this.guardButton,
        this.mirrorButton,
      ),
    );
    this.setDemo(false);
    this.show(undefined, false);
  }

  /** @param {boolean} isDemo whether the link leads to the demo */
  setDemo(isDemo) {
    this.#secondWindow.href = playUrl(this.place.room, this.place.key, isDemo);
    setText(this.#url, this.#secondWindow.href);
    this.#aloneHint.hidden = !isDemo;
  }

  /** @param {HTMLElement} source the button that was pressed */
  invite(source) {
    const url = this.#secondWindow.href;
    if (navigator.share) navigator.share({ url }).catch(() => {});
    else copyText(this.#url, source);
  }

  /** @param {string} sentence */
  addMessage(sentence) {
    const time = new Date().toLocaleTimeString([], { timeStyle: "short" });
    this.#messages.prepend(h("li", {}, h("time", {}, time), h("span", {}, sentence)));
    this.#messages.children[MAX_MESSAGES]?.remove();
    this.#messages.hidden = false;
  }

  /**
   * @param {Status | undefined} status nothing while the game is off
   * @param {boolean} mayTrust whether trust would let something through
   */
  show(status, mayTrust) {
    const [seats, facts] = status
      ? [status.seats.map((seat) => ({ ...seat, isAwaited: false })), factsOf(status)]
      : [[], []];
    const hasPartner = !!status && partnersIn(status).length > 0;
    this.invitation.hidden = hasPartner;
    this.watchButton.hidden = !status;
    this.guardButton.hidden = !status?.isTrusting;
    this.trustButton.hidden = !hasPartner || !mayTrust || !this.guardButton.hidden;
    this.mirrorButton.hidden = !hasPartner || status?.link === "mirror";
    const shown = JSON.stringify([seats, facts]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    fill(this.#seats, ...seats.map(seatRow)).hidden = seats.length === 0;
    const terms = facts.flatMap(([term, value]) => [h("dt", {}, term), h("dd", {}, value)]);
    fill(this.#facts, ...terms).hidden = facts.length === 0;
  }
}
