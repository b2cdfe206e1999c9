// Which save irrelay-play takes, and how it keeps saves from being lost.
import assert from "node:assert/strict";
import { chmodSync, existsSync, lstatSync, mkdirSync, renameSync } from "node:fs";
import { symlinkSync, writeFileSync } from "node:fs";
import { describe, it } from "node:test";
import { until } from "../play/players.mjs";
import { start } from "../support/harness.mjs";
import { filled, folderWith, input, rom } from "./saves.mjs";

// The scribe fills its RAM with the next number every 80 frames or so.
const scribe = rom("scribe.gbc");
const holding = (folder, bytes) => folder.names().filter((name) => folder.read(name).equals(bytes));

describe("the save beside the ROM", { concurrency: 2 }, () => {
  it("is found under the names that other programs give it", async () => {
    for (const name of ["game.sav", "Game.SRM", "GAME.GBC.sav"]) {
      const folder = folderWith({ "GAME.GBC": scribe, [name]: filled(7) });
      assert((await folder.play("GAME.GBC")).includes(`using the save ${folder.at(name)}`));
      assert.deepEqual(folder.read(name), filled(8));
      assert.equal(folder.names().length, 3);
    }
    const save = input("beside/upper-case/GAME.SAV");
    const folder = folderWith({ "GAME.GBC": rom("probe.gbc"), "GAME.SAV": save });
    await folder.play("GAME.GBC");
    assert.deepEqual(folder.names(), ["GAME.GBC", "GAME.SAV", "GAME.SAV.bak"]);
  });

  it("of two, the .sav is taken unless it is empty, and the other is named", async () => {
    const both = folderWith({ game: scribe, "game.sav": filled(7), "game.srm": filled(20) });
    assert.match(await both.play("game"), /game\.sav, and not .*game\.srm/);
    assert.deepEqual([both.read("game.sav"), both.read("game.srm")], [filled(8), filled(20)]);
    const one = folderWith({ game: scribe, "game.sav": "", "game.srm": filled(20) });
    await one.play("game");
    assert.deepEqual(one.read("game.srm"), filled(21));
  });

  it("may be a link to a file that does not exist yet", async () => {
    const folder = folderWith({ game: scribe });
    mkdirSync(folder.at("cloud"));
    symlinkSync("cloud/game.sav", folder.at("game.sav"));
    await folder.play("game");
    assert(lstatSync(folder.at("game.sav")).isSymbolicLink());
    assert.deepEqual(folder.read("cloud/game.sav"), filled(0));
  });

  it("in a read-only folder, the ways out are named", async (t) => {
    if (process.getuid() === 0) return t.skip("root may write in any folder");
    const folder = folderWith({ game: scribe });
    chmodSync(folder.at(""), 0o555);
    const { status, stderr } = await folder.attempt("game");
    chmodSync(folder.at(""), 0o755);
    assert.match(stderr, /its folder .* Permission denied.*--save.*--no-save/);
    assert.equal(status, 1);
  });
});

describe("no save is lost", { concurrency: 2 }, () => {
  it("when the save was emptied, zeroed or removed", async () => {
    for (const lost of [{ "game.sav": "" }, { "game.sav": filled(0) }, {}]) {
      const folder = folderWith({ game: scribe, "game.sav.bak": filled(99), ...lost });
      assert.match(await folder.play("game"), /is (empty|blank|missing).*backup game\.sav\.bak/);
      await folder.play("game");
      assert(holding(folder, filled(99)).some((name) => name.endsWith(".kept")));
    }
  });

  it("when it was cut short, the backup is named", async () => {
    const folder = folderWith({
      game: scribe,
      "game.sav": filled(7, 99),
      "game.sav.bak": filled(7),
    });
    assert.match((await folder.attempt("game")).stderr, /the backup .*game\.sav\.bak/);
  });

  it("backups are thinned out, but not those of earlier days and months", async () => {
    const dated = (date) => `game.sav.${date}0000Z.bak`;
    const kept = ["2020-01-31T12", "2020-03-02T08", "2020-03-02T20", "2020-03-04T12"].map(dated);
    const foreign = ["game.sav.old.bak", "game.sav.2020-03-02T13.bak"];
    const files = [...kept, ...foreign, dated("2020-03-02T12")].map((name) => [name, filled(200)]);
    const folder = folderWith({
      game: scribe,
      "game.sav": filled(1),
      ...Object.fromEntries(files),
    });
    for (let run = 0; run < 10; run++) await folder.play("game");
    assert.deepEqual(holding(folder, filled(200)), [...kept, ...foreign].sort());
    assert.deepEqual(holding(folder, filled(10)), ["game.sav.bak"]);
    for (const number of [1, 4, 5, 6, 7, 8, 9]) {
      assert.equal(holding(folder, filled(number)).length, 1, `the backup of run ${number}`);
    }
  });

  it("when another program replaces it while the game runs", async (t) => {
    const folder = folderWith({ game: scribe, "game.sav": filled(7) });
    const theirs = Buffer.concat([filled(1, 4096), filled(2, 4096)]);
    const player = start(t, "irrelay-play", [folder.at("game"), "--headless"]);
    await until(player, () => existsSync(folder.at("game.sav.bak")));
    // The player may be just between its look and its own rename, so this is tried until it is seen.
    await until(player, () => {
      writeFileSync(folder.at("new"), theirs);
      renameSync(folder.at("new"), folder.at("game.sav"));
      return player.stderr.includes("another program changed the save");
    });
    assert.equal((await player.stop("SIGTERM")).status, 0);
    assert.deepEqual(folder.read(/kept as (\S+)/.exec(player.stderr)[1]), theirs);
  });

  it("and a game that has not saved leaves the other program's file in place", async (t) => {
    // The padding draws a remark, which shows that the player has read the file.
    const ours = Buffer.concat([filled(7), filled(9)]);
    const folder = folderWith({ game: rom("echo.gbc"), "game.sav": ours });
    const player = start(t, "irrelay-play", [folder.at("game"), "--headless"]);
    await until(player, () => player.stderr.includes("not blank"));
    writeFileSync(folder.at("game.sav"), filled(50));
    assert.match((await player.stop("SIGTERM")).stderr, /that file is left as it is/);
    assert.deepEqual(folder.read("game.sav"), filled(50));
  });
});
