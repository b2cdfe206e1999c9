// Sorts the files that a player brings into a ROM, a save, its clock and a key script.
import { listed } from "../format.js";
import { unzip } from "./zip.js";

/** @import { FileKind } from "./messages.js" */
/** @import { NamedFile } from "./zip.js" */

const MAX_FILE_BYTES = 64 * 2 ** 20;
const MAX_SAVE_BYTES = 8 * 2 ** 20;
const CLOCK_NAME = /\.rtc$/i;
/** An archive may hold anything beside a game, and a save has no mark of its own. */
const SAVE_NAME = /\.(sav|srm|dat)$/i;
const SCRIPT_NAME = /\.keys$/i;

/**
 * @typedef {"rom" | "save" | "clock" | "script"} Role
 * @typedef {Partial<Record<Role, NamedFile>>} Brought
 * @typedef {(bytes: Uint8Array) => Promise<FileKind>} Identify
 */

/** @type {Partial<Record<FileKind, string>>} */
const REFUSALS = {
  gba:
    "is a Game Boy Advance game. This page plays Game Boy and Game Boy Color games. " +
    "For GBA games there is irrelay-play, on a desktop.",
  archive: "is a kind of archive that this page cannot open. Unpack it, or make a zip of it.",
  zip: "is an archive inside an archive. Unpack it first.",
  state:
    "is a picture or an emulator's save state. The page needs the game's own save, " +
    "whose name usually ends in .sav or .srm.",
};

const PLURALS = { rom: "games", save: "saves", clock: "clock files", script: "key scripts" };

/**
 * @param {NamedFile} file
 * @param {FileKind} kind
 * @returns {Role}
 */
function roleOf({ name, bytes }, kind) {
  if (REFUSALS[kind]) throw new Error(`${name} ${REFUSALS[kind]}`);
  if (kind === "rom") return "rom";
  if (CLOCK_NAME.test(name)) return "clock";
  // A save of a few words can pass for text, and an empty or damaged script for a save.
  if (SCRIPT_NAME.test(name) || (kind === "text" && !SAVE_NAME.test(name))) return "script";
  if (/\.(gbc?|gba)$/i.test(name) || bytes.length > MAX_SAVE_BYTES) {
    throw new Error(`${name} is not a Game Boy game, or it is damaged.`);
  }
  return "save";
}

/**
 * @param {NamedFile} zip
 * @param {Identify} identify
 */
async function usefulFilesIn(zip, identify) {
  const files = await unzip(zip.bytes).catch(({ message }) => {
    throw new Error(`${zip.name} cannot be opened: ${message}. Try unpacking it first.`);
  });
  const useful = [];
  for (const file of files) {
    const kind = await identify(file.bytes);
    const isNamedAsOne = [SAVE_NAME, CLOCK_NAME, SCRIPT_NAME].some((name) => name.test(file.name));
    if (kind === "rom" || kind === "gba" || isNamedAsOne || files.length === 1) {
      useful.push({ file, role: roleOf(file, kind) });
    }
  }
  if (useful.length === 0) throw new Error(`${zip.name} holds no Game Boy game and no save.`);
  return useful;
}

/** @param {File} file */
async function read(file) {
  if (file.size > MAX_FILE_BYTES) throw new Error(`${file.name} is too big for a game or a save.`);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} cannot be read. If it is a folder, choose the files in it.`);
  });
  const unixS = Math.floor(file.lastModified / 1000);
  return { name: file.name, bytes: new Uint8Array(buffer), unixS };
}

/**
 * Throws an error whose message is for the player.
 * @param {File[]} files
 * @param {Identify} identify
 */
export async function sortFiles(files, identify) {
  const [loose, zipped] = /** @type {{file: NamedFile, role: Role}[][]} */ ([[], []]);
  for (const file of await Promise.all(files.map(read))) {
    const kind = await identify(file.bytes);
    if (kind === "zip") zipped.push(...(await usefulFilesIn(file, identify)));
    else loose.push({ file, role: roleOf(file, kind) });
  }
  /** @type {Brought} */
  const brought = {};
  for (const role of /** @type {Role[]} */ (Object.keys(PLURALS))) {
    // What the player has chosen by itself goes before what happens to lie in an archive.
    const source = loose.some((each) => each.role === role) ? loose : zipped;
    const found = source.filter((each) => each.role === role).map(({ file }) => file);
    if (found.length > 1) {
      const names = listed(found.slice(0, 3).map(({ name }) => name));
      throw new Error(`There are several ${PLURALS[role]} here: ${names}. Choose one of them.`);
    }
    brought[role] = found[0];
  }
  return brought;
}
