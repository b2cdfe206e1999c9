// Checksums and compression.

const CRC_POLYNOMIAL = 0xedb88320;
const crcTable = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
  return crc;
});

/**
 * The CRC-32 of zip files and of lists of ROMs.
 * @param {Uint8Array} bytes
 */
export function crc32(bytes) {
  let crc = ~0;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ crcTable[(crc ^ bytes[at]) & 0xff];
  return ~crc >>> 0;
}

/**
 * Passes bytes through one of the browser's coders.
 * @param {Uint8Array} bytes
 * @param {CompressionStream | DecompressionStream} coder
 * @param {number} maxBytes
 * @returns {Promise<Uint8Array | undefined>} nothing if the bytes are damaged or make too many
 */
export async function recode(bytes, coder, maxBytes) {
  const reader = new Blob([bytes]).stream().pipeThrough(coder).getReader();
  const pieces = [];
  try {
    for (let size = 0; size <= maxBytes; size += pieces[pieces.length - 1].length) {
      const { done, value } = await reader.read();
      if (done) return new Uint8Array(await new Blob(pieces).arrayBuffer());
      pieces.push(value);
    }
    await reader.cancel();
  } catch {
    // The coder has found damage.
  }
  return undefined;
}
