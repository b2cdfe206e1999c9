// Runs the console and its endpoint. A browser slows a hidden page's timers, but not its worker's.
import { crc32 } from "./bytes.js";
import { HEIGHT, WIDTH } from "./messages.js";
import { Module } from "./module.js";
import { Socket } from "./socket.js";
import { Taps } from "./taps.js";

/** @import { FileKind, Joining, Reports, SaveFile, Sound, Status } from "./messages.js" */

const STATUS_INTERVAL_MS = 100;
/** A game saves over many frames. This lets most finish, and leaves time to store the result. */
const SAVE_DELAY_MS = 600;
const MAX_GOODBYE_MS = 1500;
const BYTES_A_PIXEL = 4;
const BYTES_A_SAMPLE = 4;
const NOTHING = new Uint8Array();

const module = new Module();
const socket = new Socket(module, () => stepIn(0));
let taps = new Taps();
let isRunning = false;
let wantsPictures = true;

/**
 * @template {keyof Reports} Name
 * @param {Name} name
 * @param {Parameters<Reports[Name]>} values
 */
const report = (name, ...values) => postMessage({ name, values });

// ---- Stepping ----

/** @type {Uint8ClampedArray | undefined} */
let picture;
/** @type {Sound[]} */
let sounds = [];
let stepTimer = 0;
let isStepDue = false;
let statusMs = -Infinity;
let saveTimer = 0;
/** @type {((status: Status) => void) | undefined} hears of every step while a request waits */
let onStatus;

// A timer that is set by another timer waits 4 ms at least, so every step begins with a message.
const stepChannel = new MessageChannel();
stepChannel.port1.onmessage = step;

/** @param {number} delayMs */
function stepIn(delayMs) {
  clearTimeout(stepTimer);
  if (delayMs > 0) {
    stepTimer = setTimeout(stepIn, Math.ceil(delayMs), 0);
  } else if (!isStepDue) {
    isStepDue = true;
    stepChannel.port2.postMessage(null);
  }
}

function step() {
  isStepDue = false;
  if (!isRunning) return;
  stepIn(module.call("session_step"));
  if (sounds.length > 0) {
    const transfer = [picture, ...sounds.map(({ samples }) => samples)].flatMap((array) =>
      array ? [array.buffer] : [],
    );
    postMessage({ name: "present", values: [picture, sounds] }, { transfer });
    [picture, sounds] = [undefined, []];
  }
  if (!saveTimer && module.call("game_has_new_save")) {
    saveTimer = setTimeout(() => inTurn(reportSave), SAVE_DELAY_MS);
  }
  if (onStatus || performance.now() - statusMs >= STATUS_INTERVAL_MS) reportStatus();
}

function reportStatus() {
  /** @type {Status} */
  const status = module.ask("session_status");
  statusMs = performance.now();
  report("status", status);
  onStatus?.(status);
}

/** @param {(status: Status) => boolean} condition */
const until = (condition) =>
  new Promise((resolve) => (onStatus = (status) => condition(status) && resolve(status)));

/**
 * See page_present().
 * @param {number} pixels
 * @param {number} samples
 * @param {number} sampleCount
 * @param {number} rateHz
 */
function present(pixels, samples, sampleCount, rateHz) {
  const copy = (/** @type {number} */ address, /** @type {number} */ size) =>
    module.bytes(address, size).slice().buffer;
  if (wantsPictures) picture = new Uint8ClampedArray(copy(pixels, WIDTH * HEIGHT * BYTES_A_PIXEL));
  sounds.push({ samples: new Int16Array(copy(samples, sampleCount * BYTES_A_SAMPLE)), rateHz });
}

// ---- The save ----

/** @returns {Promise<SaveFile | undefined>} nothing if the cartridge keeps nothing */
async function takeSave() {
  clearTimeout(saveTimer);
  saveTimer = 0;
  module.call("game_hold_save");
  const { error, memory, file, clock } = await module.askWithZlib("game_save_file");
  if (error) throw new Error(error);
  const copy = (/** @type {[number, number]} */ place) => module.bytes(...place).slice();
  if (file[1] === 0) return undefined;
  const unixS = Math.floor(Date.now() / 1000);
  return { bytes: copy(file), clock: clock && copy(clock), unixS, checksum: crc32(copy(memory)) };
}

async function reportSave() {
  const save = await takeSave();
  if (save) report("save", save);
}

// ---- What the page may ask ----

/**
 * Takes effect at once, and shows in the next status.
 * @param {Parameters<Module["call"]>} call
 */
function steer(...call) {
  if (!isRunning) return;
  module.call(...call);
  statusMs = -Infinity;
  stepIn(0);
}

const requests = {
  load: () =>
    module.load({
      connect: () => socket.connect(),
      disconnect: () => socket.disconnect(),
      send: (/** @type {number} */ at, /** @type {number} */ size) =>
        socket.send(module.bytes(at, size)),
      buttons: () => taps.next(),
      present,
      say: (/** @type {number} */ topic, /** @type {number} */ sentence) =>
        report("say", topic, module.text(sentence)),
    }),

  /** @type {(file: Uint8Array) => FileKind} */
  identify: (file) => module.ask("game_identify", file).kind,

  /** @type {(file: Uint8Array) => {error?: string, line?: number}} */
  takeScript: (file) => module.ask("game_take_script", file),

  /** @type {(file: Uint8Array, savedUnixS: number) => {error?: string, title: string, protocol: string}} */
  takeRom: (file, savedUnixS) => module.ask("game_take_rom", file, savedUnixS),

  /**
   * @param {{bytes: Uint8Array, clock?: Uint8Array} | undefined} save
   * @param {boolean} isSrm
   * @returns {Promise<{error?: string, remark?: string, loaded?: SaveFile}>}
   */
  async takeSave(save, isSrm) {
    const files = [save?.bytes ?? NOTHING, save?.clock ?? NOTHING];
    const answer = await module.askWithZlib("game_take_save", ...files, isSrm);
    return answer.error ? answer : { ...answer, loaded: await takeSave() };
  },

  /**
   * Switches on, or takes a running game into the room again.
   * @param {Joining} joining
   */
  join({ socketUrl, key, name, link, seatsWanted, instance }) {
    const url = key ? `${socketUrl}#key=${key}` : socketUrl;
    socket.url = socketUrl;
    taps = new Taps();
    const error = module.call("session_open", url, name, link, seatsWanted, instance);
    isRunning = !error;
    if (error) throw new Error(module.text(error));
    stepIn(0);
  },

  /** Stops the console, reports its last save, and says goodbye to the room. */
  async switchOff() {
    if (!isRunning) return;
    steer("session_leave");
    await until((status) => !status.isFinishing);
    await reportSave();
    const limitMs = performance.now() + MAX_GOODBYE_MS;
    await until((status) => status.state === "alone" || performance.now() > limitMs);
    onStatus = undefined;
    isRunning = false;
    module.call("session_close");
  },

  /** @param {boolean} evenIfUnchanged the clock may have moved on */
  async flushSave(evenIfUnchanged) {
    if (!isRunning) return;
    if (evenIfUnchanged || module.call("game_has_new_save")) await reportSave();
  },

  /** @type {(keys: number) => void} */
  setKeys: (keys) => taps.change(keys),
  /** @type {(isPaused: boolean) => void} */
  setPaused: (isPaused) => steer("session_pause", isPaused),
  /** @type {(trusts: boolean) => void} */
  setTrust: (trusts) => steer("session_trust", trusts),
  /** @type {(agrees: boolean) => void} */
  setMirror: (agrees) => steer("session_mirror", agrees),
  /** @type {(file: Uint8Array) => {error?: string}} */
  takePartnersRom: (file) => module.ask("game_take_partners_rom", file),
  /** @type {(wants: boolean) => void} */
  wantPictures: (wants) => void (wantsPictures = wants),
};

/** @typedef {typeof requests} Requests */

/** @type {Promise<unknown>} */
let lastTurn = Promise.resolve();

/**
 * Some requests wait for the browser halfway, and the next must not begin until they have ended.
 * @param {() => unknown} work
 */
function inTurn(work) {
  const result = lastTurn.then(work);
  lastTurn = result.catch(() => {});
  return result;
}

onmessage = ({ data: { id, name, values } }) =>
  inTurn(() => /** @type {Record<string, Function>} */ (requests)[name](...values)).then(
    (result) => postMessage({ id, result }),
    (error) => postMessage({ id, error: error.message }),
  );

// A fault in the module leaves it in no state to go on.
addEventListener("error", ({ message }) => {
  isRunning = false;
  socket.disconnect();
  report("crash", message);
});
