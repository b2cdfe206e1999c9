// irrelay-play with --core portable.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { run, startRelay } from "../../support/harness.mjs";
import { make, rom, startPlayer, until } from "../../play/players.mjs";

const briefly = ["--headless", "--no-save", "--frames", 1];

describe("irrelay-play --core", { concurrency: 4 }, () => {
  // The other side has the default core, which is libmgba where that is built in.
  for (const name of ["echo.gbc", "sync.gb"]) {
    it(`${name}: the portable core completes an exchange with the default one`, async (t) => {
      const url = (await startRelay(t)).room("test");
      const args = ["--wait-for", 2];
      const ann = startPlayer(t, name, url, "ANN", {
        calls: true,
        args: [...args, "--core", "portable"],
      });
      const bob = startPlayer(t, name, url, "BOB", { args });
      await until(ann, () => ann.heard() === "BOB" && bob.heard() === "ANN");
    });
  }

  it("says that the portable core plays no GBA game", async () => {
    const header = Buffer.alloc(1024);
    header[3] = 0xea;
    header[0xb2] = 0x96;
    const args = [make("gba", header), "--core", "portable", ...briefly];
    const { status, stderr } = await run("irrelay-play", args);
    assert.equal(status, 1);
    assert.match(stderr, /is a GBA game, and the portable core plays only Game Boy/);
  });

  it("names the cores when given another", async () => {
    const args = [rom("echo.gbc"), "--core", "fast", ...briefly];
    const { status, stderr } = await run("irrelay-play", args);
    assert.equal(status, 2);
    assert.match(stderr, /--core takes mgba or portable/);
  });
});
