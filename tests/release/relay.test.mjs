// Today's relay hears what the released clients said, and must answer as the released relay did.
// It may send more in between, since clients skip what they do not know.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { startRelay } from "../support/harness.mjs";
import { Client, TYPE, readFields, varint } from "../support/wire.mjs";
import { conversations } from "./conversations.mjs";
import { Transcript, edgesOf, factsOf, readLink, readRecording, serialise } from "./recording.mjs";

// These keep the line alive, which the test's client does by itself.
const UPKEEP = [TYPE.PING, TYPE.PONG, TYPE.ACK];

class ReleasedClient extends Client {
  epochShift = 0; // today's relay may count its epochs differently

  constructor(t, url) {
    super(t, url);
    this.answers = false;
    this.heard = new Transcript(this.socket);
  }

  // The message goes with its recorded stamp, because its spans are on that clock.
  say(message) {
    let { body } = message;
    if (message.type === TYPE.LINK) {
      const { channel, epoch, payload } = readLink(body);
      body = Buffer.concat([Buffer.from([channel]), varint(epoch + this.epochShift), payload]);
    }
    const number = message.type === TYPE.HELLO ? 0 : ++this.sent;
    this.socket.send(serialise({ ...message, number, ack: this.received, body }));
  }

  async expect(message) {
    const { body } = await this.heard.expect(message);
    if (message.type === TYPE.ROOM) {
      this.epochShift = readFields(body).number(2) - readFields(message.body).number(2);
    }
  }

  // Resolves once the relay has dealt with `message`, so that the next speaker cannot overtake it.
  async sayAndWait(message) {
    this.say(message);
    if (message.type === TYPE.BYE) {
      assert.equal((await this.closed).code, 1000);
    } else if (message.type !== TYPE.HELLO) {
      this.say({ ...message, type: TYPE.PING, body: Buffer.alloc(0) });
      await this.next(TYPE.PONG);
    }
  }
}

async function replay(t, name) {
  const relay = await startRelay(t);
  const recording = readRecording(name).filter(({ type }) => !UPKEEP.includes(type));
  const clients = [];
  for (const [index, message] of recording.entries()) {
    const { program, type } = message;
    if (type === TYPE.HELLO) {
      const room = conversations[name][program].room?.split("#")[0] ?? name;
      clients[program] = new ReleasedClient(t, relay.room(room));
      await clients[program].opened;
    }
    const client = clients[program];
    if (!message.isFromRelay) {
      await client.sayAndWait(message);
    } else if (factsOf(message)) {
      await client.expect(message);
    } else if (type === TYPE.PLAY || type === TYPE.TRACE) {
      // Where a signal is cut into messages depends on timing, so all of it so far is compared.
      const isAlike = (other) => other.program === program && other.type === type;
      await client.heard.expectEdges(type, edgesOf(recording.slice(0, index + 1).filter(isAlike)));
    } else if (type === TYPE.STATUS) {
      const members = Object.keys(JSON.parse(message.body));
      const hasThem = (status) =>
        status.type === TYPE.STATUS && members.every((key) => key in JSON.parse(status.body));
      await client.heard.until(`a STATUS with ${members}`, (all) => all.some(hasThem));
    }
  }
}

describe("the released clients", { concurrency: true }, () => {
  for (const name of Object.keys(conversations)) it(name, (t) => replay(t, name));
});
