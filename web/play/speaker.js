// The sound, as buffers that are scheduled end to end. An AudioWorklet would need https.
import { recall, remember } from "../storage.js";

/** @import { Sound } from "./messages.js" */

// Frames are committed in bursts, and the device's clock is not ours. The queue is kept near its
// length by playing up to half a per cent faster or slower, which nobody hears.
const QUEUE_S = 0.08;
const MAX_QUEUE_S = 4 * QUEUE_S;
const MAX_NUDGE = 0.005;
const FULL_SCALE = 32768;

/** Changes the rate of a stereo stream. An output sample is the mean of the input that it spans. */
export class Resampler {
  #sums = [0, 0];
  #filled = 0;

  /**
   * @param {Int16Array} samples
   * @param {number} ratio of output samples to input samples
   * @returns {Float32Array[]} left and right
   */
  convert(samples, ratio) {
    const capacity = Math.ceil((samples.length / 2) * ratio) + 1;
    const [left, right] = [new Float32Array(capacity), new Float32Array(capacity)];
    const sums = this.#sums;
    let count = 0;
    for (let at = 0; at < samples.length; at += 2) {
      for (let rest = ratio; rest > 0;) {
        const share = Math.min(rest, 1 - this.#filled);
        sums[0] += samples[at] * share;
        sums[1] += samples[at + 1] * share;
        this.#filled += share;
        rest -= share;
        if (rest > 0) {
          left[count] = sums[0] / FULL_SCALE;
          right[count++] = sums[1] / FULL_SCALE;
          sums[0] = sums[1] = this.#filled = 0;
        }
      }
    }
    return [left.subarray(0, count), right.subarray(0, count)];
  }
}

export class Speaker {
  isMuted = recall("muted", false);
  /** @type {AudioContext | undefined} */
  #context;
  #resampler = new Resampler();
  /** Where the queue ends, in the context's samples. Whole numbers leave no click at the joins. */
  #end = 0;

  /** A browser allows sound only if this is called for a click or a key. */
  wake() {
    // Without this, an iPhone's ringer switch silences the game.
    const { audioSession } = /** @type {any} */ (navigator);
    if (audioSession) audioSession.type = this.isMuted ? "auto" : "playback";
    if (this.isMuted) return;
    this.#context ??= new AudioContext();
    if (this.#context.state !== "running") this.#context.resume().catch(() => {});
  }

  sleep() {
    this.#context?.suspend().catch(() => {});
  }

  /** @param {boolean} isMuted */
  mute(isMuted) {
    this.isMuted = isMuted;
    remember("muted", isMuted);
    if (isMuted) this.sleep();
    this.wake();
  }

  /** @param {Sound} sound */
  play({ samples, rateHz }) {
    const context = this.#context;
    if (this.isMuted || context?.state !== "running") return;
    const { sampleRate, currentTime } = context;
    // After running dry, gather a little first: one gap is better than a crackle.
    if (this.#end < currentTime * sampleRate) {
      this.#end = Math.round((currentTime + QUEUE_S) * sampleRate);
    }
    const queuedS = this.#end / sampleRate - currentTime;
    if (queuedS > MAX_QUEUE_S) return;
    const nudge = MAX_NUDGE * Math.max(-1, 1 - queuedS / QUEUE_S);
    const sides = this.#resampler.convert(samples, (sampleRate / rateHz) * (1 + nudge));
    if (sides[0].length === 0) return;
    const buffer = context.createBuffer(sides.length, sides[0].length, sampleRate);
    sides.forEach((side, channel) => buffer.copyToChannel(side, channel));
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(this.#end / sampleRate);
    this.#end += buffer.length;
  }
}
