// Reads zip archives. The browser does the unpacking.
import { crc32, recode } from "./bytes.js";

const MAX_ENTRIES = 1000;
const MAX_UNPACKED_BYTES = 64 * 2 ** 20;
const MAX_COMMENT_BYTES = 0xffff;
const END = { mark: 0x06054b50, count: 10, directory: 16, bytes: 22 };
const ENTRY = {
  mark: 0x02014b50,
  flags: 8,
  method: 10,
  time: 12,
  date: 14,
  crc: 16,
  packedSize: 20,
  size: 24,
  nameSize: 28,
  extraSize: 30,
  commentSize: 32,
  header: 42,
  bytes: 46,
};
const HEADER = { nameSize: 26, extraSize: 28, bytes: 30 };
const ZIP64 = { extraId: 1, seeExtra: 0xffffffff };
const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED_FLAG = 1;
const DAMAGED = "it is damaged or cut short";

/** @typedef {{name: string, bytes: Uint8Array, unixS: number}} NamedFile */

/**
 * An archive's times are local, in the form that MS-DOS had.
 * @param {number} date
 * @param {number} time
 */
function unixSeconds(date, time) {
  const [year, month, day] = [1980 + (date >> 9), ((date >> 5) & 15) - 1, date & 31];
  return new Date(year, month, day, time >> 11, (time >> 5) & 63, (time & 31) * 2).getTime() / 1000;
}

/**
 * Throws a RangeError where the archive points outside itself.
 * @param {Uint8Array} zip
 */
function* listEntries(zip) {
  const view = new DataView(zip.buffer, zip.byteOffset, zip.length);
  const u16 = (/** @type {number} */ at) => view.getUint16(at, true);
  const u32 = (/** @type {number} */ at) => view.getUint32(at, true);
  let end = zip.length - END.bytes;
  while (u32(end) !== END.mark) {
    if (zip.length - END.bytes - --end > MAX_COMMENT_BYTES) throw new Error(DAMAGED);
  }
  const count = u16(end + END.count);
  if (count > MAX_ENTRIES) throw new Error(`it holds more than ${MAX_ENTRIES} files`);
  for (let index = 0, at = u32(end + END.directory); index < count; index++) {
    if (u32(at) !== ENTRY.mark) throw new Error(DAMAGED);
    const extra = at + ENTRY.bytes + u16(at + ENTRY.nameSize);
    // Some programs put even small numbers into the extra field that is meant for large ones.
    let large = extra;
    while (large < extra + u16(at + ENTRY.extraSize) && u16(large) !== ZIP64.extraId) {
      large += 4 + u16(large + 2);
    }
    const [size, packedSize, header] = [ENTRY.size, ENTRY.packedSize, ENTRY.header].map((field) =>
      u32(at + field) === ZIP64.seeExtra ? u32((large += 8) - 4) : u32(at + field),
    );
    const data =
      header + HEADER.bytes + u16(header + HEADER.nameSize) + u16(header + HEADER.extraSize);
    yield {
      path: new TextDecoder().decode(zip.subarray(at + ENTRY.bytes, extra)),
      isEncrypted: u16(at + ENTRY.flags) & ENCRYPTED_FLAG,
      method: u16(at + ENTRY.method),
      unixS: unixSeconds(u16(at + ENTRY.date), u16(at + ENTRY.time)),
      crc: u32(at + ENTRY.crc),
      size,
      packed: zip.subarray(data, data + packedSize),
    };
    at = extra + u16(at + ENTRY.extraSize) + u16(at + ENTRY.commentSize);
  }
}

/**
 * The files in an archive, without their folders and without those that systems hide there.
 * Throws an error whose message is the rest of a sentence about the archive.
 * @param {Uint8Array} zip
 * @returns {Promise<NamedFile[]>}
 */
export async function unzip(zip) {
  const files = [];
  let unpackedBytes = 0;
  try {
    for (const { path, isEncrypted, method, unixS, crc, size, packed } of listEntries(zip)) {
      const name = path.split(/[/\\]/).at(-1);
      if (!name || name.startsWith(".")) continue;
      if (isEncrypted) throw new Error("it has a password");
      if (method !== STORED && method !== DEFLATED) throw new Error("its compression is unusual");
      if ((unpackedBytes += size) > MAX_UNPACKED_BYTES) throw new Error("it holds over 64 MiB");
      const bytes =
        method === STORED
          ? packed.slice(0, size)
          : await recode(packed, new DecompressionStream("deflate-raw"), size);
      if (!bytes || crc32(bytes) !== crc) throw new Error(DAMAGED);
      files.push({ name, bytes, unixS });
    }
  } catch (error) {
    throw error instanceof RangeError ? new Error(DAMAGED) : error;
  }
  return files;
}
