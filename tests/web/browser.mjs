// Real Chromium, from PATH or CHROMIUM, for the pages' tests and benchmarks.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

export const PATIENCE_MS = 90_000;
export const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
];

export const DESKTOP = { viewport: { width: 1360, height: 860 } };
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

export function chromiumPath() {
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? places.find((path) => existsSync(path));
  assert(executablePath, "Chromium is not on PATH; install it, or set CHROMIUM");
  return executablePath;
}

export const launch = (args = []) =>
  chromium.launch({ executablePath: chromiumPath(), args: [...QUIET, ...args] });

// Opens a path of the relay for the length of the test `t`. The test fails if the page throws,
// breaks its content security policy, or asks anything of another host.
export async function visit(t, browser, relay, path, options = DESKTOP) {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(PATIENCE_MS);
  t.after(() => context.close());
  return openTab(t, context, relay, path);
}

// The same in another tab, which shares the storage of the first.
export async function openTab(t, context, relay, path) {
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    if (/Content.Security.Policy|Trusted/i.test(message.text())) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (!request.url().includes(relay.address)) faults.push(request.url());
  });
  t.after(() => assert.deepEqual(faults, []));
  await page.goto(`http://${relay.address}${path}`);
  return page;
}
