// Console models behind libirrelay's endpoint, through a real relay and a delayed line.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { start, startLag, startRelay } from "../../support/harness.mjs";

const model = (t, ...args) => start(t, "pokemon_gba_console", args);
const outcome = async (program) => (await program.says(/^the visit .*\n/m))[0].trim();

describe("Cable Club models in a room", { concurrency: true, timeout: 300_000 }, () => {
  it("trade at 100 ms with jitter", async (t) => {
    const url = (await startLag(t, await startRelay(t), 50, 10)).room("club");
    const [a, b] = [model(t, url, "A"), model(t, url, "B")];
    assert.equal(await outcome(a), "the visit is over: 1 trade, error 0, first PUDDLE", a.stdout);
    assert.equal(await outcome(b), "the visit is over: 1 trade, error 0, first SPARKY", b.stdout);
  });

  it("are both led to the error screen when one overruns a block", async (t) => {
    const url = (await startRelay(t)).room("club");
    const [a, b] = [model(t, url, "A"), model(t, url, "B", "overflow")];
    assert.equal(await outcome(a), "the visit is over: 0 trades, error 1, first SPARKY");
    assert.equal(await outcome(b), "the visit is over: 0 trades, error 1, first PUDDLE");
    assert.match(a.stdout, /refused data beyond the end of a block/);
  });
});
