// Certificates, other people's programs and plain HTTP, for the tests of operating a relay.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { setTimeout as delay } from "node:timers/promises";
import { scratch } from "../support/harness.mjs";

export { needs, tool } from "../support/skip.mjs";

export const file = scratch();
const openssl = (...args) => execFileSync("openssl", args, { stdio: "pipe" });
const P256 = ["ec", "-pkeyopt", "ec_paramgen_curve:P-256"];

// { cert, key }, as paths. Without `names` it is an authority, and without `issuer` a root.
export function certify(name, { issuer, names, keyType = P256 } = {}) {
  const made = { cert: file(`${name}.crt`), key: file(`${name}.key`) };
  openssl(
    ...["req", "-x509", "-config", "/dev/null", "-nodes", "-days", "2", "-subj", `/CN=${name}`],
    ...["-newkey", ...keyType, "-keyout", made.key, "-out", made.cert],
    ...(issuer ? ["-CA", issuer.cert, "-CAkey", issuer.key] : []),
    ...["-addext", names ? `subjectAltName=${names}` : "basicConstraints=critical,CA:TRUE"],
  );
  return made;
}

// A root and an intermediate. `issue` makes a relay's pair, whose `cert` holds the chain of two.
export function authority() {
  const top = certify("root");
  const middle = certify("intermediate", { issuer: top });
  function issue(name, options) {
    const names = "DNS:localhost,IP:127.0.0.1";
    const pair = certify(name, { issuer: middle, names, ...options });
    writeFileSync(pair.cert, [pair, middle].map(({ cert }) => readFileSync(cert)).join(""));
    return { ...pair, args: ["--tls-cert", pair.cert, "--tls-key", pair.key] };
  }
  return { path: top.cert, ca: readFileSync(top.cert), issue };
}

// { status, headers, body }, on a connection of its own.
export const get = (url, options = {}) =>
  new Promise((resolve, reject) =>
    (url.startsWith("https") ? https : http)
      .get(url, { agent: false, ...options }, async (response) => {
        const body = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, headers: response.headers, body });
      })
      .on("error", reject),
  );

export async function metric(relay, name, options) {
  const url = `${options?.ca ? "https" : "http"}://${relay.address}/metrics`;
  const { body } = await get(url, options);
  return Number(new RegExp(`^irrelay_${name} (\\S+)`, "m").exec(body)[1]);
}

// For a state that announces itself nowhere. The test's time-out ends a wait in vain.
export async function until(condition) {
  while (!(await condition())) await delay(20);
}
