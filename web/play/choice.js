// Which game is to be played: turns the files that a player brings into a game of the library.
import { crc32 } from "./bytes.js";
import { sortFiles } from "./files.js";
import { randomId } from "./library.js";

/** @import { Engine } from "./engine.js" */
/** @import { Brought } from "./files.js" */
/** @import { Game, Library } from "./library.js" */
/** @import { NamedFile } from "./zip.js" */

const HTTP_NOT_FOUND = 404;

/** @type {Game} It has no save, and is never stored. */
export const DEMO = {
  id: "demo",
  romId: "demo",
  romName: "Postcards, the demo",
  saveName: "",
  earlier: [],
  claimedMs: 0,
};

async function downloadDemo() {
  const response = await fetch(new URL("postcards.gbc", import.meta.url));
  if (response.status === HTTP_NOT_FOUND) {
    throw new Error("This relay was built without the demo. Its operator needs to install sdcc.");
  }
  if (!response.ok) throw new Error(await response.text());
  return new Uint8Array(await response.arrayBuffer());
}

/** Its methods throw errors whose messages are for the player. */
export class Choice {
  /** @type {Game | undefined} */
  game;
  /** @type {string | undefined} */
  scriptName;
  /** Something that the player should know about the files that they last brought. */
  remark = "";
  #hasBroughtRom = false;
  /** @type {{brought: Brought, addedTo?: Game} | undefined} a save that came before any ROM */
  #early;

  /**
   * @param {Engine} engine
   * @param {Library} library
   */
  constructor(engine, library) {
    this.engine = engine;
    this.library = library;
  }

  /** @param {File[]} files */
  async take(files) {
    this.remark = "";
    let brought = await sortFiles(files, (bytes) => this.engine.call("identify", bytes));
    if (brought.script) await this.#takeScript(brought.script);
    const early = this.#early;
    const { rom } = brought;
    if (rom) {
      if (early && !brought.save) brought = early.brought;
      this.#early = undefined;
      await this.#takeRom(rom);
      // That save was meant for this ROM, and not for the game that was chosen from an earlier visit.
      const mistaken = early?.addedTo?.romId !== this.game?.romId && early?.addedTo;
      if (mistaken && brought.save === early.brought.save) await this.library.forget(mistaken);
    } else if (brought.save && !this.#hasBroughtRom) {
      this.#early = { brought };
    }
    if (brought.save || brought.clock) await this.#takeSave(brought);
  }

  async dropScript() {
    this.scriptName = undefined;
    await this.engine.call("takeScript", new Uint8Array());
  }

  /**
   * Puts a game into the console, ready to be switched on.
   * @param {Game} game
   */
  async insert(game) {
    const rom = game === DEMO ? await downloadDemo() : await this.library.rom(game.romId);
    if (!rom) throw new Error(`This browser no longer has ${game.romName}. Choose its file again.`);
    const { save, saveName, romName } = game;
    const cartridge = await this.engine.call("takeRom", rom, save?.unixS ?? 0);
    if (cartridge.error) throw new Error(`${romName} cannot be played: ${cartridge.error}.`);
    const battery = await this.engine.call("takeSave", save, /\.srm$/i.test(saveName));
    if (battery.error)
      throw new Error(`${saveName} is not a save of ${romName}: ${battery.error}.`);
    return { ...cartridge, ...battery };
  }

  /** Once a game has been played, the saves that came before it have found their ROM. */
  settle() {
    this.#early = undefined;
  }

  /** @param {NamedFile} script */
  async #takeScript({ name, bytes }) {
    const { error, line } = await this.engine.call("takeScript", bytes);
    this.scriptName = error ? undefined : name;
    if (error) {
      throw new Error(`${name} is not a game, a save or a key script. In line ${line}: ${error}.`);
    }
  }

  /** @param {NamedFile} rom */
  async #takeRom({ name, bytes }) {
    const romId = `${crc32(bytes).toString(16)}-${bytes.length}`;
    this.library.holdRom(romId, bytes);
    const saveName = `${name.replace(/\.[^.]*$/, "")}.sav`;
    const fresh = { id: randomId(), romId, romName: name, saveName, earlier: [] };
    const { loaded } = await this.insert({ ...fresh, claimedMs: 0 });
    const known = (await this.library.list()).find((game) => game.romId === romId);
    this.game = await this.library.update(
      known ?? { ...fresh, downloaded: loaded?.checksum, claimedMs: Date.now() },
    );
    this.#hasBroughtRom = true;
  }

  /** @param {Brought} brought */
  async #takeSave({ save: file, clock }) {
    const base = this.game;
    if (!base || base === DEMO) {
      this.remark = `${(file ?? clock)?.name} needs its game. Choose the ROM as well.`;
      return;
    }
    const main = file ?? (base.save && { ...base.save, name: base.saveName });
    if (!main) throw new Error(`${clock?.name} is a clock. Choose it together with its save.`);
    const save = { bytes: main.bytes, clock: clock?.bytes, unixS: main.unixS, checksum: 0 };
    const names = { saveName: main.name, clockName: clock?.name };
    const { loaded, remark } = await this.insert({ ...base, ...names, save });
    save.checksum = loaded?.checksum ?? 0;

    // The same save, brought again, is the same game. Any other leaves those that are here alone.
    const siblings = (await this.library.list()).filter(({ romId }) => romId === base.romId);
    const same = siblings.find(
      (game) => game.saveName === main.name && game.save?.checksum === save.checksum,
    );
    const added = { ...base, id: randomId(), save, earlier: [], claimedMs: Date.now() };
    this.game = await this.library.update(same ?? added, (game) =>
      game.save?.checksum === save.checksum
        ? { ...game, ...names, save, downloaded: file ? loaded?.checksum : base.downloaded }
        : game,
    );
    if (this.#early && !same) this.#early.addedTo = this.game;
    for (const unused of siblings.filter((game) => !game.save)) await this.library.forget(unused);
    const hasOther = !same && siblings.some((game) => game.save && game.saveName === main.name);
    this.remark = [
      remark && `${main.name}: ${remark}.`,
      hasOther && `This browser has another ${main.name} too. It stays under “Your games”.`,
    ]
      .filter(Boolean)
      .join(" ");
  }
}
