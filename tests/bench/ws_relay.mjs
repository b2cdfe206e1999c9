// A relay on ws for Node, as fast as it is commonly written: it copies each message to the other
// member of its room, and writes to each socket once per turn of the event loop.
import { WebSocketServer } from "ws";

const waiting = new Map();
const corked = new Set();

function flush() {
  for (const socket of corked) socket.uncork();
  corked.clear();
}

function forward(from, to) {
  from.client.on("message", (data) => {
    if (!corked.has(to.socket)) {
      if (corked.size === 0) setImmediate(flush);
      corked.add(to.socket);
      to.socket.cork();
    }
    to.client.send(data);
  });
}

const server = new WebSocketServer({ host: "127.0.0.1", port: 0, perMessageDeflate: false });
server.on("listening", () => console.log(`listening on ws://127.0.0.1:${server.address().port}`));
server.on("connection", (client, { url, socket }) => {
  const member = { client: client.on("error", () => {}), socket };
  const partner = waiting.get(url);
  if (waiting.delete(url)) {
    forward(member, partner);
    forward(partner, member);
  } else {
    waiting.set(url, member);
  }
});
