// Runs the walkthrough's commands in a shell, with our own Mystery Gift program as crystal.gbc.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { build, root, scratch, start, startRelay } from "../support/harness.mjs";
import { afterGift, ETHAN, giftRom, KRIS, saveOf } from "../web/player.mjs";

const page = readFileSync(join(root, "docs/play/walkthrough.md"), "utf8");
const commands = [...page.matchAll(/^```sh\n(.*)\n```$/gm)].map(([, command]) => command);

test("two friends get a gift by following the walkthrough", async (t) => {
  const [runRelay, makeRoom, playKris, playEthan, check, ...untried] = commands;
  assert.deepEqual(untried, []);
  const file = scratch();
  writeFileSync(file("crystal.gbc"), giftRom().buffer);
  writeFileSync(file("crystal.sav"), saveOf("", KRIS).buffer);
  writeFileSync(file("ethan.sav"), saveOf("", ETHAN).buffer);
  writeFileSync(file("a.keys"), "60 A 4\n");

  // scripts/run would make a second build, and a test listens only on loopback.
  assert.match(runRelay, /^scripts\/run --listen \S+:8456$/);
  const relay = await startRelay(t);
  const env = { ...process.env, PATH: `${join(build, "bin")}:${process.env.PATH}` };
  const type = (command) => {
    const script = `exec ${command.replace("HOST:8456", relay.address)}`;
    return start(t, "/bin/sh", ["-c", script], { cwd: file(""), env });
  };

  const { stdout } = await type(makeRoom).succeeds();
  const [, playersLink] = /^players\W+'(.*)'$/m.exec(stdout);
  const [browsersLink] = /http\S+view=play\S+/.exec(stdout);
  // In place of a window and a person, the players get a script of keys.
  const play = (command, link, keys = "") =>
    type(`${command.replace("URL", link)} --headless --wait-for 2 --patience 600 ${keys}`);
  const players = [play(playKris, playersLink, "--keys a.keys"), play(playEthan, browsersLink)];
  await Promise.all(players.map((player) => player.says(/Exchanged gifts/)));
  await Promise.all(players.map((player) => player.stop()));
  assert.deepEqual(readFileSync(file("crystal.sav")), afterGift(KRIS, ETHAN));
  assert.deepEqual(readFileSync(file("ethan.sav")), afterGift(ETHAN, KRIS));

  await type(check).succeeds();
});
