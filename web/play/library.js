// The games and saves that this browser keeps, in IndexedDB. Later releases must read what this
// writes: add members, and never change or drop one. docs/develop/pages.md describes the format.

/** @import { SaveFile } from "./messages.js" */

const DATABASE = "irrelay";
const GAMES = "games";
const ROMS = "roms";

/**
 * A ROM with one save. A ROM may be in several games, so no save ever replaces another.
 * @typedef {object} Game
 * @property {string} id
 * @property {string} romId the ROM's CRC-32 and size
 * @property {string} romName
 * @property {string} saveName
 * @property {string} [clockName]
 * @property {SaveFile} [save] missing until the game has one
 * @property {number} [downloaded] the checksum of the save that the player has as a file
 * @property {SaveFile[]} earlier newest first
 * @property {number} claimedMs when a tab last began to play it; only that tab may write its save
 */

export const randomId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** @param {Game} game */
export const isChanged = ({ save, downloaded }) => !!save && save.checksum !== downloaded;

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function openDatabase() {
  const request = indexedDB.open(DATABASE);
  request.onupgradeneeded = () => {
    request.result.createObjectStore(GAMES, { keyPath: "id" });
    request.result.createObjectStore(ROMS);
  };
  return resultOf(request);
}

/**
 * Runs `work` in one transaction, and returns its result once that is on the disk. Each has a
 * connection of its own, because a phone drops those of a page that it suspends.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(games: IDBObjectStore, roms: IDBObjectStore) => Promise<T>} work
 */
async function transact(mode, work) {
  const database = await openDatabase();
  try {
    const transaction = database.transaction([GAMES, ROMS], mode, { durability: "strict" });
    const ended = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const [games, roms] = [GAMES, ROMS].map((name) => transaction.objectStore(name));
    const [result] = await Promise.all([work(games, roms), ended]);
    return result;
  } finally {
    database.close();
  }
}

/** Storage may be full or forbidden. What could not be stored lasts as long as the page. */
export class Library {
  /** @type {Map<string, Game>} */
  #unstored = new Map();
  /** @type {Map<string, Uint8Array>} those that this page has had in hand */
  #roms = new Map();

  /** @param {Game} game */
  isStored = (game) => !this.#unstored.has(game.id);

  /** The last played comes first. */
  async list() {
    /** @type {Game[]} */
    const stored = await transact("readonly", (games) => resultOf(games.getAll())).catch(() => []);
    return [...stored.filter(this.isStored), ...this.#unstored.values()].sort(
      (a, b) => b.claimedMs - a.claimedMs,
    );
  }

  /**
   * @param {string} romId
   * @returns {Promise<Uint8Array | undefined>}
   */
  async rom(romId) {
    if (!this.#roms.has(romId)) {
      const bytes = await transact("readonly", (_, roms) => resultOf(roms.get(romId)));
      if (bytes) this.#roms.set(romId, bytes);
    }
    return this.#roms.get(romId);
  }

  /**
   * It is stored with the first game that uses it.
   * @param {string} romId
   * @param {Uint8Array} bytes
   */
  holdRom(romId, bytes) {
    this.#roms.set(romId, bytes);
  }

  /**
   * Reads a game and writes it back, with no other tab in between. A game that is not there is
   * added. `change` may be called twice.
   * @param {Game} known the game as the caller last saw it
   * @param {(game: Game) => Game} change
   */
  async update(known, change = (game) => game) {
    const unstored = this.#unstored.get(known.id);
    try {
      const game = await transact("readwrite", async (games, roms) => {
        /** @type {Game | undefined} */
        const stored = await resultOf(games.get(known.id));
        const isOursLater = unstored && unstored.claimedMs >= (stored?.claimedMs ?? 0);
        const changed = change((isOursLater ? unstored : stored) ?? known);
        const rom = this.#roms.get(changed.romId);
        if (rom && !(await resultOf(roms.count(changed.romId)))) roms.put(rom, changed.romId);
        games.put(changed);
        return changed;
      });
      this.#unstored.delete(game.id);
      return game;
    } catch {
      const game = change(unstored ?? known);
      this.#unstored.set(game.id, game);
      return game;
    }
  }

  /**
   * Removes a game, and its ROM unless another game has it.
   * @param {Game} game
   */
  async forget(game) {
    const wasUnstored = this.#unstored.delete(game.id);
    const removal = transact("readwrite", async (games, roms) => {
      games.delete(game.id);
      /** @type {Game[]} */
      const others = await resultOf(games.getAll());
      if (!others.some(({ romId }) => romId === game.romId)) roms.delete(game.romId);
    });
    await (wasUnstored ? removal.catch(() => {}) : removal);
  }
}
