// Makes and opens the compressed files that people have.
import { deflateRawSync, deflateSync, gzipSync, inflateSync } from "node:zlib";

export function rzip(contents, chunkBytes, claimed = contents.length) {
  const parts = [Buffer.from("#RZIPv\x01#"), Buffer.alloc(12)];
  parts[1].writeUInt32LE(chunkBytes);
  parts[1].writeUInt32LE(claimed, 4);
  for (let at = 0; at < contents.length; at += chunkBytes) {
    const packed = deflateSync(contents.subarray(at, at + chunkBytes));
    parts.push(Buffer.from(Uint32Array.of(packed.length).buffer), packed);
  }
  return Buffer.concat(parts);
}

export function unrzip(file) {
  const chunks = [];
  for (let at = 20; at < file.length; at += 4 + file.readUInt32LE(at)) {
    chunks.push(inflateSync(file.subarray(at + 4, at + 4 + file.readUInt32LE(at))));
  }
  return chunks;
}

export function zip(entries) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [name, contents] of Object.entries(entries)) {
    const [packed, gzipped] = [deflateRawSync(contents), gzipSync(contents)];
    const shared = Buffer.alloc(26);
    shared.writeUInt16LE(20, 0);
    shared.writeUInt16LE(8, 4);
    gzipped.copy(shared, 10, gzipped.length - 8, gzipped.length - 4); // the CRC
    shared.writeUInt32LE(packed.length, 14);
    shared.writeUInt32LE(contents.length, 18);
    shared.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.from("PK\x03\x04"), shared, Buffer.from(name), packed);
    directory.push(Buffer.from("PK\x01\x02\x14\x00"), shared, place, Buffer.from(name));
    offset += 30 + name.length + packed.length;
  }
  const end = Buffer.concat([Buffer.from("PK\x05\x06")], 22);
  for (const at of [8, 10]) end.writeUInt16LE(Object.keys(entries).length, at);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}
