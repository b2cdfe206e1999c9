// The games that this browser keeps: choosing one, its earlier saves, and forgetting it.
import { button, fill, h, hint, panel } from "../dom.js";
import { isChanged } from "./library.js";
import { ask } from "./question.js";
import { clockNameOf, downloadBytes } from "./save_bar.js";

/** @import { Game } from "./library.js" */
/** @import { SaveFile } from "./messages.js" */

/** @param {number} unixS */
const dateOf = (unixS) =>
  new Date(unixS * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

/** @param {Game} game */
function earlierSaves(game) {
  const row = (/** @type {SaveFile} */ { bytes, clock, unixS }) =>
    h(
      "li",
      {},
      h("span", {}, dateOf(unixS)),
      clock && button("Its clock", () => downloadBytes(clock, clockNameOf(game))),
      button("Get the file", () => downloadBytes(bytes, game.saveName)),
    );
  return h(
    "details",
    {},
    h("summary", {}, `Earlier saves (${game.earlier.length})`),
    h("ul", {}, ...game.earlier.map(row)),
    hint("To go back to one, get its file and choose that as your save."),
  );
}

/** @param {Game} game */
const confirmForgetting = (game) =>
  ask({
    title: `Forget ${game.romName}?`,
    body: [
      "This takes the game and its saves out of this browser. Your own files are not touched.",
      isChanged(game) &&
        h("p", { class: "error" }, `${game.saveName} has changes that you have not downloaded.`),
    ],
    no: "Keep it",
    yes: "Forget it",
  });

export class GameList {
  #rows = h("ul", { class: "game-list" });
  #shown = "";
  element = panel(
    "Your games",
    [h("span", { class: "tally" }, "kept in this browser")],
    this.#rows,
  );

  /** @param {{choose: (game: Game) => void, forget: (game: Game) => void}} actions */
  constructor(actions) {
    this.actions = actions;
    this.element.hidden = true;
  }

  /**
   * @param {Game[]} games
   * @param {string | undefined} chosenId
   * @param {(id: string) => boolean} isPlayedElsewhere
   */
  show(games, chosenId, isPlayedElsewhere) {
    this.element.hidden = games.length === 0;
    // Rows that are made again lose the focus, and close their lists of earlier saves.
    const shown = games
      .map((game) => [game.id, game.save?.unixS, isChanged(game), isPlayedElsewhere(game.id)])
      .join();
    if (shown !== this.#shown) {
      fill(this.#rows, ...games.map((game) => this.#row(game, isPlayedElsewhere(game.id))));
    }
    this.#shown = shown;
    for (const radio of this.#rows.querySelectorAll("input"))
      radio.checked = radio.value === chosenId;
  }

  /**
   * @param {Game} game
   * @param {boolean} isElsewhere
   */
  #row(game, isElsewhere) {
    const onchange = () => this.actions.choose(game);
    const forget = async () => (await confirmForgetting(game)) && this.actions.forget(game);
    const notes = [
      game.save ? `${game.saveName}, ${dateOf(game.save.unixS)}` : "no save",
      isChanged(game) && "not downloaded",
      isElsewhere && "open in another tab",
    ];
    return h(
      "li",
      {},
      h(
        "label",
        {},
        h("input", { type: "radio", name: "game", value: game.id, onchange }),
        h("strong", {}, game.romName),
        h("span", { class: "hint" }, notes.filter(Boolean).join(" · ")),
      ),
      button("Forget", forget, { class: "quiet", disabled: isElsewhere }),
      game.earlier.length > 0 && earlierSaves(game),
    );
  }
}
