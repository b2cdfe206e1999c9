// The conversations that were recorded from the release, and that are replayed against today's
// relay and today's clients. In each, the programs join in turn. A program ends with success,
// unless it `stays`. It says what matches `done`, and `writes` a file, which is kept in files/.
import { build, capture } from "../support/harness.mjs";
import { example } from "./fixtures.mjs";

// A private room that the release made. Its keys open nothing else.
const PRIVATE = {
  room: "p-ksfugdn7jdxsbwxkrhiowcgulhgglklvfbo6",
  seat_key: "kmomxklnlez6r23smoz3kppfnv",
  watcher_key: "oogiv5thkvbdj333qb2z5zbnkz",
};

const irrelay = (command, args, more) => ({
  name: "irrelay",
  args: (url, file) => [...command.split(" "), url, ...args(file)],
  ...more,
});
const program = (name, args, done, more) => ({
  name,
  args: (url) => [url, ...args],
  done,
  ...more,
});
const send = (name) => irrelay("send", () => [capture(name)]);

export const conversations = {
  stream: [
    irrelay("record", (file) => [file("heard.edges"), "--idle", 1], {
      writes: "heard.edges",
    }),
    send("mg-lone.edges"),
  ],
  watcher: [
    irrelay("watch", () => ["--json"], {
      done: /("protocol":"mystery-gift"[^]*){3}/,
      stays: true,
      room: `${PRIVATE.room}#key=${PRIVATE.watcher_key}`,
    }),
    { ...send("mg-lone.edges"), room: `${PRIVATE.room}#key=${PRIVATE.seat_key}` },
  ],
  "stand-in-gift": [
    program("mystery_gift_console", ["kris", "pauses"], /saved 01beef849387808d/),
    program("mystery_gift_console", ["ethan", "pauses"], /saved 0112348a918892/),
  ],
  "stand-in-card-pop": [
    program("tcg_console", ["pop", "MARK", "press"], /popped=AMY/),
    program("tcg_console", ["pop", "AMY"], /popped=MARK/),
  ],
  "stand-in-kiss": [
    irrelay("kiss receive", (file) => [file("got.gbf")], {
      writes: "got.gbf",
    }),
    irrelay("kiss send", () => [capture("plain.gbf")]),
  ],
  rollback: [
    program(example("emulator_as_released"), [3], /saw 5/, { stays: true }),
    program(example("emulator_as_released"), [5], /saw 3/, { stays: true }),
  ],
  gate: [
    {
      name: "irrelay-play",
      args: (url) => [`${build}/roms/gate.gba`, "--headless", "--no-save", "--room", url],
      stays: true,
    },
    irrelay("gate", () => ["--insert", "304,1", "--wait"], { done: /chip 1 was read/ }),
  ],
};
