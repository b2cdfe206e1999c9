// The player: the view of a room in which a visitor chooses a game and plays it.
import { h, padded } from "../dom.js";
import { Choice, DEMO } from "./choice.js";
import { Engine } from "./engine.js";
import { GameList } from "./game_list.js";
import { Keeper } from "./keeper.js";
import { isChanged, Library } from "./library.js";
import { Topic } from "./messages.js";
import { ask } from "./question.js";
import { clockNameOf, downloadBytes, SaveBar, UNSTORED } from "./save_bar.js";
import { Session } from "./session.js";
import { Setup } from "./setup.js";
import { Tabs } from "./tabs.js";

/** @import { Visit } from "../room.js" */
/** @import { Game } from "./library.js" */
/** @import { SaveFile } from "./messages.js" */

const MOVED = "This game was opened in another tab, so it has stopped here.";

const confirmTakeOver = () =>
  ask({
    title: "This save is open in another tab",
    body: [
      "Only one tab at a time can use a save. You can stop the game there and go on here, from " +
        "where it last saved.",
      "To exchange with yourself, choose a different save in this tab.",
    ],
    no: "Leave it there",
    yes: "Go on here",
  });

export class Player {
  #library = new Library();
  /** @type {Engine} */
  #engine = new Engine({
    present: (pixels, sounds) => this.#session.present(pixels, sounds),
    status: (status) => this.#session.follow(status),
    say: (topic, sentence) => this.#session.say(topic, sentence),
    save: (save) => this.#keep(save),
    crash: (cause) => this.#crash(cause),
  });
  #choice = new Choice(this.#engine, this.#library);
  /** @type {Keeper | undefined} while a game other than the demo is on */
  #keeper;
  /** @type {Session} */
  #session;
  #tabs = new Tabs(
    () => this.#act(() => this.#switchOff(MOVED)),
    () => this.#refresh(),
  );
  #setup = new Setup({
    takeFiles: (files) => this.takeFiles(files),
    play: () => this.#play(),
    playDemo: () => this.#play(DEMO),
    dropScript: () => this.#act(() => this.#choice.dropScript()),
  });
  #saveBar = new SaveBar((part) => this.#act(() => this.#download(part)));
  #list = new GameList({
    choose: (game) => this.#act(() => this.#choose(game)),
    forget: (game) => this.#act(() => this.#forget(game)),
  });
  /** @type {Promise<unknown>} */
  #lastAction = Promise.resolve();
  #isBroken = false;
  #hasWarnedOfStorage = false;

  /** @param {Visit} visit */
  constructor(visit) {
    const session = new Session(visit, this.#engine, () => this.#act(() => this.#switchOff()));
    this.#session = session;
    const keys = h(
      "details",
      { class: "panel keys", open: true },
      h("summary", {}, "Keys"),
      padded(session.keyboard.element),
    );
    this.element = h(
      "div",
      { class: "player" },
      h("div", {}, this.#setup.element, session.handheld.element),
      h("div", { class: "stack" }, session.room.element, session.guide, this.#list.element, keys),
    );
    this.#setup.show(this.#choice);
    this.#engine.loaded.catch(({ message }) => this.#breakDown(message));
    this.#act(async () => {
      const wantsDemo = visit.query.get("game") === "demo";
      this.#choice.game = wantsDemo ? DEMO : (await this.#library.list())[0];
    });
    addEventListener("pointerdown", ({ pointerType }) => {
      if (pointerType === "touch") this.element.classList.add("touched");
    });
    addEventListener(
      "beforeunload",
      (event) => this.#wouldLoseSomething() && event.preventDefault(),
    );
    addEventListener("pagehide", () => this.#tabs.end());
  }

  /** @param {File[]} files */
  takeFiles(files) {
    this.#act(async () => {
      await this.#engine.loaded;
      if (this.#session.isOn) throw new Error("Switch the game off before you choose other files.");
      await this.#choice.take(files);
    });
  }

  /** @param {boolean} isShown */
  setShown(isShown) {
    this.#session.setShown(isShown);
  }

  /**
   * Does what the player has asked once all that they asked before is done, and shows the result.
   * @param {() => unknown} action
   */
  #act(action) {
    this.#lastAction = this.#lastAction.then(async () => {
      try {
        if (!this.#isBroken) this.#setup.showProblem("");
        await action();
      } catch (error) {
        const { message } = /** @type {Error} */ (error);
        if (this.#session.isOn) this.#session.say(Topic.NEWS, message);
        else this.#setup.showProblem(message);
      }
      await this.#refresh();
    });
  }

  async #refresh() {
    const games = this.#session.isOn ? [] : await this.#library.list();
    const choice = this.#choice;
    if (!this.#session.isOn && choice.game && choice.game !== DEMO) {
      choice.game = games.find(({ id }) => id === choice.game?.id) ?? choice.game;
    }
    const { isOn, handheld, room } = this.#session;
    this.#setup.element.hidden = isOn;
    this.#setup.show(choice);
    this.#list.show(isOn ? [] : games, choice.game?.id, this.#tabs.isPlayedElsewhere);
    const slot = (isOn ? handheld : this.#setup).saveSlot;
    if (!slot.contains(this.#saveBar.element)) slot.append(this.#saveBar.element);
    room.setDemo(choice.game === DEMO);
    this.#showSave();
  }

  #showSave() {
    const game = this.#keeper?.game ?? this.#choice.game;
    const isStored = !game || this.#library.isStored(game);
    this.#saveBar.show(game, { isStored, hasExchanged: this.#session.narrator.hasExchanged });
  }

  /** @param {Game | undefined} game */
  #choose(game) {
    Object.assign(this.#choice, { game, remark: "" });
  }

  /** @param {Game} game */
  async #forget(game) {
    await this.#library.forget(game);
    if (game.id === this.#choice.game?.id) this.#choose((await this.#library.list())[0]);
  }

  /** @param {Game} [other] in place of the chosen game */
  #play(other) {
    this.#session.speaker.wake();
    this.#act(async () => {
      await this.#engine.loaded;
      if (this.#session.isOn) return;
      const chosen = other ?? this.#choice.game;
      if (!chosen) throw new Error("Choose a game first, or try the demo.");
      if (this.#tabs.isPlayedElsewhere(chosen.id)) {
        if (!(await confirmTakeOver())) return;
        await this.#tabs.takeOver(chosen.id);
      }
      const keeper = chosen === DEMO ? undefined : await Keeper.claim(this.#library, chosen);
      const game = keeper?.game ?? chosen;
      const cartridge = await this.#choice.insert(game);
      await this.#session.begin(this.#setup.settings(), cartridge);
      this.#keeper = keeper;
      this.#choose(game);
      this.#choice.settle();
      if (cartridge.loaded) this.#tabs.begin(game.id);
    });
  }

  /** @param {string} [why] if the player did not ask for it */
  async #switchOff(why) {
    if (!this.#session.isOn) return;
    await this.#engine.call("switchOff");
    await this.#endSession();
    if (why) this.#choice.remark = why;
  }

  async #endSession() {
    if (this.#keeper) this.#choose(await this.#keeper.settled());
    this.#keeper = undefined;
    this.#tabs.end();
    this.#session.end();
  }

  /** @param {SaveFile} save */
  async #keep(save) {
    const keeper = this.#keeper;
    await keeper?.keep(save);
    this.#showSave();
    // While the console fills the screen, the save's own line is out of sight.
    const isUnstored = !!keeper && !this.#library.isStored(keeper.game);
    if (isUnstored && !this.#hasWarnedOfStorage) this.#session.say(Topic.NEWS, UNSTORED);
    this.#hasWarnedOfStorage = isUnstored;
    if (keeper?.isOverruled && keeper === this.#keeper) {
      this.#act(() => this.#switchOff(`${MOVED} Both saves are kept, under “Your games”.`));
    }
  }

  /** @param {"save" | "clock"} part */
  async #download(part) {
    if (this.#keeper) await this.#engine.call("flushSave", true);
    else await this.#refresh();
    const game = (await this.#keeper?.settled()) ?? this.#choice.game;
    if (!game?.save) return;
    const { bytes, clock, checksum } = game.save;
    if (part === "clock") return clock && downloadBytes(clock, clockNameOf(game));
    downloadBytes(bytes, game.saveName);
    this.#session.narrator.hasExchanged = false;
    if (this.#keeper) await this.#keeper.noteDownload(checksum);
    else await this.#library.update(game, (stored) => ({ ...stored, downloaded: checksum }));
  }

  #wouldLoseSomething() {
    const game = this.#keeper?.game ?? this.#choice.game;
    const isOnlyHere = game && !this.#library.isStored(game) && isChanged(game);
    const { isExchanging, link } = this.#session.status ?? {};
    return isOnlyHere || isExchanging || link === "mirror";
  }

  /** @param {string} cause */
  #crash(cause) {
    this.#act(async () => {
      await this.#endSession();
      this.#breakDown(
        `The emulator has stopped (${cause}). Your save is kept. Load the page again.`,
      );
    });
  }

  /**
   * The saves can still be downloaded, but nothing can be played.
   * @param {string} sentence
   */
  #breakDown(sentence) {
    this.#isBroken = true;
    this.#setup.breakDown();
    this.#setup.showProblem(sentence);
  }
}
