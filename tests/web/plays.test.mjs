// Real games in the page, when IRRELAY_ROMS holds them, against a desktop that is 100 ms away.
import { after, describe, it } from "node:test";
import { missing } from "../plays/plays.mjs";
import { launch } from "./browser.mjs";
import { NO_MODULE } from "./player.mjs";
import { PAGE_PLAYS, passPlayFromPage } from "./plays.mjs";

describe("from the page", { concurrency: true }, () => {
  let launching;
  after(async () => (await launching)?.close());
  for (const name of PAGE_PLAYS) {
    it(name, { skip: NO_MODULE || missing(name) }, async (t) => {
      await passPlayFromPage(t, await (launching ??= launch()), name, 100);
    });
  }
  it("gen2-trade, on the mirror link", { skip: NO_MODULE || missing("gen2-trade") }, async (t) => {
    await passPlayFromPage(t, await (launching ??= launch()), "gen2-trade", 100, { mirrors: true });
  });
});
