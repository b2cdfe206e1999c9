// What passes between the page and its worker.

/** The bits of a console's input. */
export const Key = { A: 1, B: 2, Select: 4, Start: 8, Right: 16, Left: 32, Up: 64, Down: 128 };

export const WIDTH = 160;
export const HEIGHT = 144;

/** As irrelay_topic_t. */
export const Topic = { NEWS: 0, LOG: 1, TRUST: 2 };

/**
 * @typedef {keyof typeof Key} KeyName
 * @typedef {"rom" | "gba" | "zip" | "archive" | "state" | "text" | "save"} FileKind
 * @typedef {"off" | "suggested" | "needsConsent" | "needsGame" | "needsRestart" | "starting"
 *   | "running" | "runningOn"} MirrorState as irrelay_mirror_state_t
 *
 * @typedef {object} SaveFile a save, in the shape in which its player brought it
 * @property {Uint8Array} bytes
 * @property {Uint8Array} [clock] the cartridge's clock, if that has a file of its own
 * @property {number} unixS when it was written
 * @property {number} checksum of the game's memory alone, so the clock does not change it
 *
 * @typedef {object} Seat
 * @property {number} index
 * @property {string} name
 * @property {string} game
 * @property {boolean} isOwn
 * @property {boolean} isOffline
 * @property {boolean} isAwaited our console stands still for it
 *
 * @typedef {object} Status as client/browser/status.c writes it
 * @property {"alone" | "joining" | "joined" | "offline" | "leaving"} state
 * @property {string} link that the console is on
 * @property {string} reason why the room is on its link, or on none
 * @property {string} protocol
 * @property {number} frames
 * @property {boolean} isStarted
 * @property {boolean} isPaused
 * @property {boolean} isTrusting
 * @property {boolean} asksForTrust
 * @property {boolean} isExchanging
 * @property {boolean} isFinishing the console is switching off, but first ends an exchange
 * @property {MirrorState} mirror
 * @property {string} missingGame the title of a partner's ROM that the mirror link needs, or ""
 * @property {boolean} mustNotSave the mirror link's machines have run differently
 * @property {Seat[]} seats
 * @property {number} watchers
 * @property {number} [relayMs] to the relay and back, once that is known
 * @property {number} exchanges that stand-ins have completed
 * @property {number} failedExchanges
 * @property {number} lastEdgeMs the console's time at the latest infrared edge
 *
 * @typedef {object} Joining
 * @property {string} socketUrl
 * @property {string} key or ""
 * @property {string} name
 * @property {string} link a link's name, or "auto"
 * @property {number} seatsWanted
 * @property {string} instance see client/browser/platform.h
 *
 * @typedef {{samples: Int16Array, rateHz: number}} Sound left and right by turns
 *
 * @typedef {object} Reports what the worker tells the page without being asked
 * @property {(pixels: Uint8ClampedArray | undefined, sounds: Sound[]) => void} present
 * @property {(status: Status) => void} status
 * @property {(topic: number, sentence: string) => void} say
 * @property {(save: SaveFile) => void} save
 * @property {(cause: string) => void} crash
 */
