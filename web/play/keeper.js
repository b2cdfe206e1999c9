// Keeps the save of the game that this tab is playing.
import { randomId } from "./library.js";

/** @import { Game, Library } from "./library.js" */
/** @import { SaveFile } from "./messages.js" */

const MAX_EARLIER_SAVES = 5;

/**
 * The oldest always stays, so that no run of bad luck loses the save that the player brought.
 * @param {Game} game
 */
function withBackup({ save, earlier }) {
  if (!save || save.checksum === earlier[0]?.checksum) return earlier;
  const all = [save, ...earlier];
  return all.filter((_, index) => index < MAX_EARLIER_SAVES - 1 || index === all.length - 1);
}

export class Keeper {
  /** Whether another tab has begun to play the game since we did. */
  isOverruled = false;
  #hasBackedUp = false;
  /** @type {Promise<unknown>} */
  #lastWrite = Promise.resolve();

  /**
   * Takes a game for this tab, with the save that it has by now.
   * @param {Library} library
   * @param {Game} chosen
   */
  static async claim(library, chosen) {
    const game = await library.update(chosen, (game) => ({
      ...game,
      claimedMs: Math.max(Date.now(), game.claimedMs + 1),
    }));
    return new Keeper(library, game);
  }

  /**
   * @param {Library} library
   * @param {Game} game
   */
  constructor(library, game) {
    this.library = library;
    this.game = game;
  }

  /**
   * Runs `work` when the writes before it have ended.
   * @template T
   * @param {() => T} work
   */
  #inTurn(work) {
    const result = this.#lastWrite.then(work);
    this.#lastWrite = result.catch(() => {});
    return result;
  }

  /** The game, once all that was given to keep() has been written. */
  settled = () => this.#inTurn(() => this.game);

  /** @param {SaveFile} save */
  keep = (save) => this.#inTurn(() => this.#write(save));

  /** @param {number} checksum of a save that the player has as a file */
  noteDownload = (checksum) =>
    this.#inTurn(async () => {
      this.game = { ...this.game, downloaded: checksum };
      await this.library.update(this.game, (game) =>
        game.claimedMs === this.game.claimedMs ? this.game : game,
      );
    });

  /** @param {SaveFile} save */
  async #write(save) {
    const ours = this.game;
    const isNew = save.checksum !== (ours.save?.checksum ?? ours.downloaded);
    if (!isNew && !ours.save) return;
    const earlier = isNew && !this.#hasBackedUp ? withBackup(ours) : ours.earlier;
    this.#hasBackedUp ||= isNew;
    const stored = await this.library.update(ours, (game) =>
      game.claimedMs === ours.claimedMs ? { ...game, save, earlier } : game,
    );
    if (stored.claimedMs === ours.claimedMs) {
      this.game = stored;
      return;
    }
    // The other tab keeps the game, and what is new here becomes a game of its own.
    this.isOverruled = true;
    if (isNew) this.game = await this.library.update({ ...ours, id: randomId(), save, earlier });
  }
}
