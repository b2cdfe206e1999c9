// The WebAssembly module of client/browser/: loading it, and moving values in and out.
import { recode } from "./bytes.js";

const HTTP_NOT_FOUND = 404;
const WASI_NOT_SUPPORTED = 52;
/** Each costs one more run of the call that needs it. A save has one or two. */
const MAX_ZLIB_STREAMS = 512;

/** @typedef {number | boolean | string | Uint8Array} Argument bytes become an address and a size */

async function download() {
  const response = await fetch(new URL("irrelay.wasm", import.meta.url));
  if (response.status === HTTP_NOT_FOUND) {
    throw new Error(
      "This relay was built without the player for browsers. Its operator needs to install " +
        "clang, lld, wasi-libc and libclang-rt-dev-wasm32, and to build it again.",
    );
  }
  if (!response.ok) throw new Error(await response.text());
  return WebAssembly.compileStreaming(response);
}

export class Module {
  /** @type {Record<string, any>} */
  #exports = {};
  /** @type {(Uint8Array | undefined)[]} the zlib streams that the present call has asked for */
  #coded = [];
  #codedTaken = 0;
  /** @type {Promise<Uint8Array | undefined> | undefined} the one that it is waiting for */
  #coding;

  /** @param {Record<string, Function>} imports those of client/browser/page.h that use the page */
  async load(imports) {
    const page = {
      now_ms: () => performance.now(),
      unix_s: () => Date.now() / 1000,
      code_zlib: this.#codeZlib.bind(this),
      ...imports,
    };
    // The C library brings in calls for files, which the module never makes.
    const system = new Proxy({}, { get: () => () => WASI_NOT_SUPPORTED });
    const compiled = await download();
    const { exports } = await WebAssembly.instantiate(compiled, {
      page,
      wasi_snapshot_preview1: system,
    });
    this.#exports = exports;
    this.#exports._initialize();
  }

  /**
   * A view of the module's memory, which is good until the module next runs.
   * @param {number} address
   * @param {number} size
   */
  bytes(address, size) {
    return new Uint8Array(this.#exports.memory.buffer, address, size);
  }

  /** @param {number} address */
  text(address) {
    const rest = new Uint8Array(this.#exports.memory.buffer, address);
    return new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
  }

  /**
   * @param {string} name
   * @param {Argument[]} values
   * @returns {number}
   */
  call(name, ...values) {
    /** @type {number[]} */
    const lent = [];
    const lend = (/** @type {Uint8Array} */ bytes) => {
      const address = this.#exports.malloc(bytes.length + 1);
      if (!address) throw new Error("out of memory");
      this.bytes(address, bytes.length).set(bytes);
      lent.push(address);
      return address;
    };
    const numbers = values.flatMap((value) => {
      if (value instanceof Uint8Array) return [lend(value), value.length];
      return typeof value === "string" ? lend(new TextEncoder().encode(`${value}\0`)) : +value;
    });
    const result = this.#exports[name](...numbers);
    lent.forEach((address) => this.#exports.free(address));
    return result;
  }

  /**
   * Calls a function that answers in JSON.
   * @param {string} name
   * @param {Argument[]} values
   */
  ask(name, ...values) {
    return JSON.parse(this.text(this.call(name, ...values)));
  }

  /**
   * The same for one that may need zlib. Only one of these may be under way at a time.
   * @param {string} name
   * @param {Argument[]} values
   */
  async askWithZlib(name, ...values) {
    for (this.#coded = []; ; this.#coded.push(await this.#coding)) {
      this.#codedTaken = 0;
      this.#coding = undefined;
      const answer = this.ask(name, ...values);
      if (!this.#coding) return answer;
    }
  }

  /**
   * See page_code_zlib().
   * @param {number} deflates
   * @param {number} input
   * @param {number} inputSize
   * @param {number} output
   * @param {number} outputSizeAt
   */
  #codeZlib(deflates, input, inputSize, output, outputSizeAt) {
    const outputSize = new Uint32Array(this.#exports.memory.buffer, outputSizeAt, 1);
    if (this.#codedTaken === this.#coded.length && this.#coded.length < MAX_ZLIB_STREAMS) {
      const coder = new (deflates ? CompressionStream : DecompressionStream)("deflate");
      this.#coding = recode(this.bytes(input, inputSize).slice(), coder, outputSize[0]);
    }
    const coded = this.#coded[this.#codedTaken++];
    if (!coded) return false;
    this.bytes(output, coded.length).set(coded);
    outputSize[0] = coded.length;
    return true;
  }
}
