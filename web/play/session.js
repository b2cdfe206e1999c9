// The page while a game is switched on: its picture, sound and controls, and the room around it.
import { socketUrl } from "../client.js";
import { fill, h, padded, panel } from "../dom.js";
import { capitalised } from "../format.js";
import { Gamepads } from "./gamepads.js";
import { Handheld, isTouchScreen } from "./handheld.js";
import { Keyboard } from "./keyboard.js";
import { Topic } from "./messages.js";
import { Mirror } from "./mirror.js";
import { RoomPanel } from "./room_panel.js";
import { leaveSeat, takeSeat } from "./seat_memory.js";
import { Speaker } from "./speaker.js";
import { TouchControls } from "./touch.js";
import { Trust } from "./trust.js";
import { guideFor, Narrator } from "./words.js";

/** @import { Visit } from "../room.js" */
/** @import { Engine } from "./engine.js" */
/** @import { Joining, Sound, Status } from "./messages.js" */

export class Session {
  /** @type {Status | undefined} */
  status;
  narrator = new Narrator();
  speaker = new Speaker();
  /** @type {Joining | undefined} while the game is on */
  #joining;
  #title = "";
  #steps = h("ol", { class: "guide" });
  guide = panel("What to do", [], padded(this.#steps));
  /** @type {WakeLockSentinel | undefined} */
  #wakeLock;
  /** The picture stays in sight here while another view of the room is open. */
  #corner = h("div", { class: "corner", hidden: true });

  /**
   * @param {Visit} visit
   * @param {Engine} engine
   * @param {() => void} switchOff
   */
  constructor(visit, engine, switchOff) {
    this.visit = visit;
    this.engine = engine;
    const sendKeys = () => this.#sendKeys();
    this.touch = new TouchControls(sendKeys);
    this.gamepads = new Gamepads(sendKeys);
    this.keyboard = new Keyboard((event) => this.#wantsKey(event), sendKeys);
    this.trust = new Trust((trusts) => engine.call("setTrust", trusts));
    this.mirror = new Mirror(engine, (sentence) => this.say(Topic.NEWS, sentence));
    this.room = new RoomPanel(visit.place, {
      watch: () => visit.open("monitor"),
      askTrust: () => this.trust.ask(),
      endTrust: () => this.mirror.answer(false),
      askMirror: () => this.mirror.ask(),
    });
    const pause = () => engine.call("setPaused", !this.status?.isPaused);
    const remedies = {
      invite: (/** @type {HTMLElement} */ source) => this.room.invite(source),
      rejoin: () => this.#joining && engine.call("join", this.#joining),
      trust: () => this.trust.ask(),
      mirror: () => this.mirror.ask(),
      rom: () => this.mirror.chooseRom(),
      restart: () => this.mirror.answer(true),
      resume: pause,
    };
    this.handheld = new Handheld(
      {
        remedy: (name, source) => remedies[name](source),
        mute: () => this.speaker.mute(!this.speaker.isMuted),
        pause,
        switchOff,
      },
      this.touch.element,
    );
    this.guide.hidden = true;
    document.body.append(this.#corner, this.mirror.element);
    this.#corner.onclick = () => visit.open("play");
    document.addEventListener("visibilitychange", () => this.#followVisibility());
    addEventListener(
      "pagehide",
      () => this.#joining && leaveSeat(visit.place.room, this.#joining.instance),
    );
    // A browser may stop the sound, as for a call, and lets it go on only after a touch or a key.
    for (const type of ["pointerup", "keydown"]) {
      addEventListener(type, () => this.isOn && this.speaker.wake());
    }
  }

  get isOn() {
    return !!this.#joining;
  }

  /**
   * Switches on the game that is in the console.
   * @param {Pick<Joining, "name" | "link" | "seatsWanted">} settings
   * @param {{title: string, protocol: string}} cartridge
   */
  async begin(settings, { title, protocol }) {
    const { room, key = "" } = this.visit.place;
    const joining = {
      ...settings,
      socketUrl: socketUrl(`/r/${room}`),
      key,
      instance: takeSeat(room),
    };
    this.narrator = new Narrator();
    this.trust.cause = "";
    await this.engine.call("join", joining);
    this.#joining = joining;
    this.#title = title;
    this.#showGuide(protocol);
    this.handheld.screen.clear();
    this.handheld.tell({ tone: "calm", title: "Joining the room…", detail: "" });
    this.handheld.element.hidden = this.guide.hidden = false;
    this.handheld.fillScreen(isTouchScreen(), false);
    this.handheld.focus();
    this.#followVisibility();
    scrollTo(0, 0);
  }

  /** Call it once the console has stopped. */
  end() {
    this.#joining = this.status = undefined;
    this.handheld.fillScreen(false);
    this.handheld.element.hidden = this.guide.hidden = this.#corner.hidden = true;
    this.trust.follow(undefined);
    this.mirror.follow(undefined);
    this.room.show(undefined, false);
    this.speaker.sleep();
    this.#wakeLock?.release();
  }

  /** @param {boolean} isShown whether this is the view in sight */
  setShown(isShown) {
    const { screen, screenSlot } = this.handheld;
    this.#corner.hidden = isShown || !this.isOn;
    (isShown ? screenSlot : this.#corner).append(screen.element);
    if (this.isOn) this.handheld.focus();
  }

  /**
   * @param {Uint8ClampedArray | undefined} pixels
   * @param {Sound[]} sounds
   */
  present(pixels, sounds) {
    if (pixels) this.handheld.screen.show(pixels);
    sounds.forEach((sound) => this.speaker.play(sound));
  }

  /**
   * @param {number} topic
   * @param {string} sentence
   */
  say(topic, sentence) {
    if (topic === Topic.LOG) return;
    const text = capitalised(sentence);
    if (topic === Topic.TRUST) this.trust.cause = text;
    this.narrator.hear(text, performance.now());
    this.room.addMessage(text);
  }

  /** @param {Status} status */
  follow(status) {
    if (!this.isOn) return;
    this.status = status;
    this.handheld.tell(this.narrator.follow(status, performance.now()));
    this.handheld.showSwitches({ isPaused: status.isPaused, isMuted: this.speaker.isMuted });
    this.room.show(status, status.asksForTrust || this.trust.cause !== "");
    this.trust.follow(status);
    this.mirror.follow(status);
    this.#showGuide(status.link === "mirror" ? "mirror" : status.protocol);
    // For tests and scripts.
    const { frames, link, mirror } = status;
    Object.assign(this.handheld.element.dataset, { frames, link, mirror });
  }

  /** @param {string} protocol */
  #showGuide(protocol) {
    const { steps } = (this.narrator.guide = guideFor(protocol, this.#title));
    if (this.#steps.textContent === steps.join("")) return;
    fill(this.#steps, ...steps.map((step) => h("li", {}, step)));
  }

  /** @param {KeyboardEvent} event */
  #wantsKey({ target }) {
    return this.isOn && (this.#corner.hidden || target === this.handheld.screen.element);
  }

  #sendKeys() {
    if (!this.isOn) return;
    this.engine.call("setKeys", this.keyboard.held | this.touch.held | this.gamepads.held);
  }

  async #followVisibility() {
    if (!this.isOn) return;
    this.engine.call("wantPictures", !document.hidden);
    // A hidden page may be ended without another word. One in sight keeps the phone awake.
    if (document.hidden) this.engine.call("flushSave", false);
    else this.#wakeLock = await navigator.wakeLock?.request("screen").catch(() => undefined);
  }
}
