// Saves and ROMs as other programs leave them, in irrelay-play.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { rzip, unrzip, zip } from "./archives.mjs";
import { RAM_BYTES, STAMP_S, bigProbe, filled, folderWith, input, nowS, rom } from "./saves.mjs";

const KIB = 1024;
const [probe, scribe] = [rom("probe.gbc"), rom("scribe.gbc")];
const sample = (name) => readFileSync(input(`saves/${name}`));
const pattern = (size) => Buffer.from(Array.from({ length: size }, (_, i) => (i * 7) % 251));
const seconds = (day, hour, minute, second) => ((day * 24 + hour) * 60 + minute) * 60 + second;

// The probe writes bytes 1 to 6 of its RAM. The last five are the clock that it read.
const clockSeen = (save) => seconds(save[5] + 256 * (save[6] & 1), save[4], save[3], save[2]);

// `zeroS` is when the clock read zero. Its nine bits of days wrap.
function assertClock(clockS, zeroS, startedS) {
  const span = 512 * 86400;
  const late = (((clockS - (startedS - zeroS)) % span) + span) % span;
  assert(late <= nowS() - startedS + 1, `the clock is ${late} s ahead`);
}

function assertSameBut(after, before, ...ranges) {
  assert.equal(after.length, before.length);
  const [a, b] = [Buffer.from(after), Buffer.from(before)];
  for (const [at, size] of ranges) for (const bytes of [a, b]) bytes.fill(0, at, at + size);
  assert(a.equals(b), "it has changed outside the game's memory and clock");
}

function vbaFooter(size) {
  const footer = Buffer.alloc(48);
  for (const at of [0, 20]) [5, 4, 3, 2].forEach((value, i) => (footer[at + 4 * i] = value));
  footer.writeUInt32LE(STAMP_S, 40);
  return footer.subarray(0, size);
}

async function played(game, save, name = "game.sav") {
  const folder = folderWith({ game, [name]: save });
  const startedS = nowS();
  const said = await folder.play("game", "--save", folder.at(name));
  return { folder, said, startedS, after: folder.read(name) };
}

describe("a save keeps its shape", { concurrency: 2 }, () => {
  it("the Pocket's and MiSTer's clocks run on", async () => {
    for (const [game, name, at, clockS] of [
      [bigProbe(), "footer-16-pocket.sav", 32 * KIB, seconds(2, 3, 4, 5)],
      [probe, "footer-512-mister.sav", 8 * KIB, seconds(6, 7, 8, 9)],
    ]) {
      const { after, startedS, said } = await played(game, sample(name));
      assert.equal(said, "");
      assertClock(clockSeen(after), STAMP_S - clockS, startedS);
      assertSameBut(after, sample(name), [1, 6], [at, 8]);
      const [stampS, bits] = [after.readUInt32LE(at), after.readUInt32LE(at + 4)];
      const time = seconds((bits >> 17) & 511, (bits >> 12) & 31, (bits >> 6) & 63, bits & 63);
      assert(stampS >= startedS);
      assertClock(time, STAMP_S - clockS, startedS);
    }
  });

  it("a footer that cannot be read is kept, with a remark", async () => {
    for (const [game, name] of [
      [bigProbe(), "footer-16-virtual-console.dat"],
      [probe, "footer-41-old-gbe.sav"],
    ]) {
      const { after, said } = await played(game, sample(name), name);
      assert.match(said, /clock was not read/);
      assert.notDeepEqual(after, sample(name));
      assertSameBut(after, sample(name), [1, 6]);
    }
  });

  it("GBE+'s HuC-3 clock runs on", async () => {
    const before = sample("footer-16-gbe-huc3.sav");
    const { after, startedS } = await played(rom("probe_huc3.gb"), before);
    assertSameBut(after, before, [1, 1], [RAM_BYTES, 16]);
    const [second, days, stampS] = [0, 4, 8].map((at) => after.readUInt32LE(RAM_BYTES + at));
    assert(stampS > startedS - 60 && second < 86400);
    assert.equal(stampS - second - days * 86400, STAMP_S - seconds(3, 0, 10, 0));
  });

  it("padding of any size stays, and a clock before or after it is found", async () => {
    for (const [padding, footer] of [
      [filled(0, 1000), vbaFooter(48)],
      [filled(0xff, 120 * KIB), vbaFooter(44)],
      [pattern(1016 * KIB), vbaFooter(48)],
    ]) {
      for (const first of [true, false]) {
        const tail = first ? [footer, padding] : [padding, footer];
        const before = Buffer.concat([pattern(RAM_BYTES), ...tail]);
        const { after, startedS, folder } = await played(probe, before);
        assertClock(clockSeen(after), STAMP_S - seconds(2, 3, 4, 5), startedS);
        const at = RAM_BYTES + (first ? 0 : padding.length);
        assertSameBut(after, before, [1, 6], [at, footer.length]);
        assert(after.readUInt32LE(at + 40) >= startedS);
        assert(!folder.names().includes("game.rtc"));
      }
    }
  });

  it("a padded save without a clock gets one beside it", async () => {
    const { after, folder, said } = await played(bigProbe(), sample("padded-128k.sav"));
    assert.match(said, /holds no clock/);
    assertSameBut(after, sample("padded-128k.sav"), [1, 6]);
    const clock = folder.read("game.rtc");
    clock[12] = 9; // days
    const later = folderWith({ game: bigProbe(), "game.sav": after, "game.rtc": clock });
    await later.play("game");
    assert.equal(later.read("game.sav")[5], 9);
  });

  it("data in the padding gets a remark, and a repeat of the memory does not", async () => {
    const memory = pattern(RAM_BYTES);
    assert.match((await played(scribe, pattern(32 * KIB))).said, /another game's save/);
    assert.equal((await played(scribe, Buffer.concat([memory, memory, memory]))).said, "");
  });

  it("a GBA save may be padded, and may end in any footer", async () => {
    const foreign = Buffer.concat([pattern(128 * KIB), filled(0xff, 16)]);
    const sizes = [32 * KIB + 512, 40000, 136 * KIB, 512 * KIB, 512 * KIB + 16];
    for (const before of [sample("gba-128k-and-512.sav"), foreign, ...sizes.map(pattern)]) {
      const { after } = await played(rom("gate.gba"), before);
      assert.notDeepEqual(after.subarray(0, 16), before.subarray(0, 16));
      assertSameBut(after, before, [0, 16]);
    }
  });

  it("a compressed save stays compressed, in chunks of the same size", async () => {
    for (const [game, before] of [
      [bigProbe(), sample("compressed-32k.srm")],
      [probe, rzip(pattern(RAM_BYTES), 3000)],
    ]) {
      const { after } = await played(game, before, "game.srm");
      assert.notDeepEqual(after, before);
      assert.deepEqual(after.subarray(0, 20), before.subarray(0, 20));
      assert.equal(unrzip(after).length, unrzip(before).length);
      assertSameBut(Buffer.concat(unrzip(after)), Buffer.concat(unrzip(before)), [1, 6]);
    }
  });

  it("RetroArch's clock is read from beside the save, and goes back there", async () => {
    const srm = readFileSync(input("beside/retroarch/game.srm"));
    const gambatte = readFileSync(input("beside/retroarch/game.rtc"));
    for (const clock of [gambatte, vbaFooter(48)]) {
      const folder = folderWith({ "game.gbc": bigProbe(), "game.srm": srm, "GAME.RTC": clock });
      const startedS = nowS();
      assert.match(await folder.play("game.gbc"), /using the save .*game\.srm/);
      assertClock(clockSeen(folder.read("game.srm")), STAMP_S - seconds(2, 3, 4, 5), startedS);
      assertSameBut(folder.read("game.srm"), srm, [1, 6]);
      assertSameBut(folder.read("GAME.RTC"), clock, ...(clock === gambatte ? [] : [[0, 48]]));
      assert.deepEqual(folder.names(), ["GAME.RTC", "game.gbc", "game.srm", "game.srm.bak"]);
    }
  });

  it("a clock file of an unknown layout is left alone", async () => {
    const folder = folderWith({ game: probe, "game.srm": filled(1), "game.rtc": pattern(32) });
    assert.match(await folder.play("game"), /clock was not read/);
    assert.deepEqual(folder.read("game.rtc"), pattern(32));
    assert.equal(folder.read("game.srm").length, RAM_BYTES);
  });

  it("what is no save is refused with its cause, and left as it is", async () => {
    for (const [contents, cause] of [
      [probe, /it is a ROM/],
      [Buffer.concat([Buffer.from("PK\x03\x04"), pattern(20000)]), /it is an archive/],
      [Buffer.concat([pattern(50000), Buffer.from("BESS")]), /save state/],
      [Buffer.from("Dear diary,\n".repeat(2000)), /it is text/],
      [rzip(pattern(RAM_BYTES), 3000).subarray(0, 100), /damaged or cut short/],
      [rzip(filled(0, 64 * KIB), 64 * KIB, RAM_BYTES), /damaged or cut short/],
      [rzip(filled(0), RAM_BYTES, 1 << 30), /too big/],
    ]) {
      const folder = folderWith({ game: scribe, "game.sav": contents });
      const { status, stderr } = await folder.attempt("game");
      assert.match(stderr, cause);
      assert.equal(status, 1);
      assert.deepEqual([folder.names(), folder.read("game.sav")], [["game", "game.sav"], contents]);
    }
  });
});

describe("a ROM may be zipped or trimmed", { concurrency: 2 }, () => {
  const trimmed = scribe.subarray(0, scribe.findLastIndex((byte) => byte !== 0xff) + 1);
  const readme = Buffer.from("Have fun.\n");

  it("it plays", async () => {
    assert(trimmed.length < scribe.length);
    for (const game of [trimmed, zip({ "a.txt": readme, "roms/A.GBC": trimmed, "b/": "" })]) {
      const folder = folderWith({ "game.zip": game, "game.sav": filled(7) });
      await folder.play("game.zip");
      assert.deepEqual(folder.read("game.sav"), filled(8));
    }
  });

  it("a save under the name inside the archive is found", async () => {
    const folder = folderWith({ "game.zip": zip({ "Inner.gbc": scribe }), "Inner.sav": filled(7) });
    assert.match(await folder.play("game.zip"), /using the save .*Inner\.sav/);
    assert.deepEqual(folder.read("Inner.sav"), filled(8));
  });

  it("what cannot be played is refused with its cause", async () => {
    const damaged = zip({ "a.gbc": scribe });
    for (const at of [14, damaged.lastIndexOf("PK\x01\x02") + 16]) damaged[at] ^= 1;
    for (const [game, cause] of [
      [zip({ "a.txt": readme }), /holds no Game Boy or GBA ROM/],
      [zip({ "a.gbc": scribe, "b.gbc": probe }), /several ROMs, such as a\.gbc and b\.gbc/],
      [zip({ "a.gbc": Buffer.concat([scribe], 33 << 20) }), /more than 32 MiB/],
      [zip({ "a.gbc": scribe }).subarray(0, 200), /damaged or cut short/],
      [damaged, /a\.gbc in it cannot be unpacked: CRC/],
      [gzipSync(scribe), /unpack it first/],
      [trimmed.subarray(0, -10), /more than filler is missing/],
    ]) {
      const { status, stderr } = await folderWith({ game }).attempt("game");
      assert.match(stderr, cause);
      assert.equal(status, 1);
    }
  });
});
