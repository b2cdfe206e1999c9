// What the page says about a running game: how things stand, and what to press.
import { listed } from "../format.js";

/** @import { Seat, Status } from "./messages.js" */

/** An exchange is made of short waits, which would only flicker. */
const WAIT_WORTH_SHOWING_MS = 700;
const FLASH_MS = 500;
const NEWS_MS = 15_000;
const OUTCOME_MS = 25_000;

/** The title in the header of the demo's ROM. */
const DEMO_TITLE = "POSTCARDS";

/** @type {Record<string, string>} in the order of the choice */
export const LINKS = {
  "stand-in": "Stand-in",
  rollback: "Rollback",
  mirror: "Mirror",
  stream: "Stream",
};

/** @typedef {{brief: string, steps: string[]}} Guide `brief` fits above the picture */

/** @type {Record<string, Guide>} by protocol, by title, or for the mirror link */
const GUIDES = {
  "mystery-gift": {
    brief: "Both choose MYSTERY GIFT on the main menu. Then one of you presses A.",
    steps: [
      "Both of you choose MYSTERY GIFT on the game's main menu. It appears there once you have " +
        "talked to the girl on 5F of Goldenrod's department store, and saved.",
      "When both games ask for it, one of you presses A.",
    ],
  },
  tcg: {
    brief: "Both go to Card Pop! or the Gift Center. Then one of you presses A.",
    steps: [
      "For a Card Pop!, both of you choose it on the game's main menu, and one presses A.",
      "For cards or a deck, go to the Gift Center in a club. One of you chooses to send and the " +
        "other to receive, and then the sender presses A.",
    ],
  },
  "gb-kiss": {
    brief: "One chooses Send and the other Receive. Then the sender presses A.",
    steps: [
      "In the GB KISS menu, one of you picks a file and Send. The other picks an empty place " +
        "and Receive.",
      "Then the sender presses A.",
    ],
  },
  pinball: {
    brief: "Both go to the high scores, and choose SEND.",
    steps: ["Both of you go to the game's screen of high scores, and choose SEND."],
  },
  mirror: {
    brief: "The consoles lie face to face, and the link cable is plugged in.",
    steps: ["Play as you would side by side, by infrared or with the link cable."],
  },
  [DEMO_TITLE]: {
    brief: "Draw a card, and press Start to swap.",
    steps: [
      "Draw a card. The arrows move, A paints, B changes the colour, and Select gives a new picture.",
      "When your friend is here, press Start. The two consoles swap cards by infrared.",
    ],
  },
};

/** @type {Guide} */
const GENERAL_GUIDE = {
  brief: "Both go to the game's infrared screen, and do as it says.",
  steps: [
    "Both of you go to the game's infrared screen, and do as it says. The consoles act as if " +
      "they lay face to face.",
  ],
};

/**
 * @param {string} protocol
 * @param {string} title
 */
export const guideFor = (protocol, title) =>
  [protocol, title].flatMap((key) => (Object.hasOwn(GUIDES, key) ? [GUIDES[key]] : []))[0] ??
  GENERAL_GUIDE;

/** @param {Status} status */
export const partnersIn = ({ seats }) => seats.filter((seat) => !seat.isOwn);

/** @param {Seat[]} seats */
export const namesOf = (seats) => listed(seats.map(({ name }) => name || "Your friend"));

/**
 * @typedef {object} Headline
 * @property {string} title
 * @property {string} detail
 * @property {"calm" | "good" | "busy" | "bad"} tone
 * @property {"invite" | "rejoin" | "trust" | "resume" | "mirror" | "rom" | "restart"} [remedy]
 *   what a button beside it would do
 */

/**
 * @param {Status} status
 * @returns {Headline | undefined}
 */
function mirrorHeadline({ mirror, missingGame, mustNotSave }) {
  if (mustNotSave) {
    const detail = "Your last good save is kept. Switch the game off and on to go on from it.";
    return { tone: "bad", title: "Nothing more is saved", detail };
  }
  if (mirror === "runningOn") {
    const detail = "The games run on with no buttons, so that a confirmed trade is finished.";
    return { tone: "busy", title: "The mirror link is ending…", detail };
  }
  if (mirror === "needsConsent") {
    const detail = "It sends your save to your friend, and restarts your game.";
    return { tone: "bad", title: "The mirror link needs your yes", detail, remedy: "mirror" };
  }
  if (mirror === "needsGame") {
    const detail = "Choose your own copy of that ROM, in the same version and language.";
    return { tone: "bad", title: `Your friend plays ${missingGame}`, detail, remedy: "rom" };
  }
  if (mirror === "needsRestart") {
    const detail = "The mirror link starts every game from its last save.";
    return { tone: "bad", title: "Save your game, and restart", detail, remedy: "restart" };
  }
  return undefined;
}

/** Follows the statuses and sentences of one run of a game. */
export class Narrator {
  /** Whether infrared has passed between this console and a partner's. */
  hasExchanged = false;
  guide = GENERAL_GUIDE;
  /** @type {Status | undefined} */
  #last;
  #news = { sentence: "", atMs: -Infinity };
  #outcome = { isComplete: false, atMs: -Infinity };
  #flashedMs = -Infinity;
  #notWaitingMs = 0;

  /**
   * @param {string} sentence
   * @param {number} nowMs
   */
  hear(sentence, nowMs) {
    this.#news = { sentence, atMs: nowMs };
  }

  /**
   * @param {Status} status
   * @param {number} nowMs
   * @returns {Headline}
   */
  follow(status, nowMs) {
    const last = this.#last ?? status;
    this.#last = status;
    if (!status.seats.some((seat) => seat.isAwaited)) this.#notWaitingMs = nowMs;
    const isComplete = status.exchanges > last.exchanges;
    if (isComplete || status.failedExchanges > last.failedExchanges) {
      this.#outcome = { isComplete, atMs: nowMs };
    }
    // Only a stand-in knows when an exchange begins and ends. Other links see the light alone.
    const hasFlashed = status.lastEdgeMs > last.lastEdgeMs && status.link !== "stand-in";
    if (hasFlashed) this.#flashedMs = nowMs;
    this.hasExchanged ||= isComplete || hasFlashed;
    return this.#trouble(status, nowMs) ?? this.#progress(status, nowMs);
  }

  /**
   * @param {number} nowMs
   * @param {string} otherwise
   */
  #newsOr = (nowMs, otherwise) =>
    nowMs - this.#news.atMs < NEWS_MS ? this.#news.sentence : otherwise;

  /**
   * @param {Status} status
   * @param {number} nowMs
   * @returns {Headline | undefined}
   */
  #trouble(status, nowMs) {
    const partners = partnersIn(status);
    const offline = partners.filter((seat) => seat.isOffline);
    if (status.isPaused) {
      const detail = partners.length > 0 ? "Your friend's game may have to wait for yours." : "";
      return { tone: "calm", title: "Paused", detail, remedy: "resume" };
    }
    const ofMirror = mirrorHeadline(status);
    if (ofMirror) return ofMirror;
    if (status.state === "alone") {
      const detail = this.#news.sentence;
      return { tone: "bad", title: "You are not in the room", detail, remedy: "rejoin" };
    }
    if (status.state === "offline") {
      const detail = "The connection was lost. Your seat is kept for a while.";
      return { tone: "bad", title: "Reconnecting…", detail };
    }
    if (status.state !== "joined") {
      const title = status.state === "joining" ? "Joining the room…" : "Switching off…";
      return { tone: "calm", title, detail: "" };
    }
    if (offline.length > 0) {
      const detail = "If they have switched to another app, they need to come back to the page.";
      return { tone: "bad", title: `${namesOf(offline)} has lost the connection`, detail };
    }
    if (partners.length > 0 && status.link === "none") {
      const title = "You cannot exchange yet";
      return status.asksForTrust
        ? { tone: "bad", title, detail: "This link needs your trust.", remedy: "trust" }
        : { tone: "bad", title, detail: status.reason };
    }
    if (nowMs - this.#notWaitingMs > WAIT_WORTH_SHOWING_MS && !status.isExchanging) {
      const names = namesOf(partners.filter((seat) => seat.isAwaited));
      return { tone: "busy", title: `Waiting for ${names}…`, detail: "Their game is behind." };
    }
    return undefined;
  }

  /**
   * @param {Status} status
   * @param {number} nowMs
   * @returns {Headline}
   */
  #progress(status, nowMs) {
    const partners = partnersIn(status);
    const names = namesOf(partners);
    if (status.isExchanging || nowMs - this.#flashedMs < FLASH_MS) {
      const title = status.isExchanging ? `Exchanging with ${names}…` : "Infrared is flashing…";
      const detail = status.link === "mirror" ? "" : "The game may stand still for a moment.";
      return { tone: "busy", title, detail };
    }
    if (nowMs - this.#outcome.atMs < OUTCOME_MS) {
      const detail = this.#news.sentence;
      return this.#outcome.isComplete
        ? { tone: "good", title: "The exchange is complete", detail }
        : { tone: "bad", title: "The exchange failed", detail };
    }
    if (partners.length === 0) {
      const meanwhile = status.isStarted ? "You can begin meanwhile." : "Then the game begins.";
      const detail = this.#newsOr(nowMs, `Send them the link. ${meanwhile}`);
      return { tone: "calm", title: "Waiting for your friend", detail, remedy: "invite" };
    }
    // The stream link cannot carry most exchanges, and the relay's reason says when that is so.
    const advice = status.link === "stream" ? status.reason : this.guide.brief;
    const usual =
      nowMs - this.#flashedMs < NEWS_MS ? "The game shows how the exchange went." : advice;
    const title = `${names} ${partners.length > 1 ? "are" : "is"} here`;
    const remedy = status.mirror === "suggested" ? "mirror" : undefined;
    return { tone: "good", title, detail: this.#newsOr(nowMs, usual), remedy };
  }
}
