// The player in a tab that is hidden or frozen, on plain http from a host that is not local, in real
// Firefox and Chromium. Puppeteer drives these, because Playwright keeps every tab in sight.
import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { playRom } from "../models/player.mjs";
import { make } from "../play/players.mjs";
import { build, startLag, startRelay } from "../support/harness.mjs";
import { skipSuite, tool } from "../support/skip.mjs";
import { chromiumPath, PATIENCE_MS, QUIET } from "./browser.mjs";
import { NO_MODULE, runFrames, saveOf, until } from "./player.mjs";

const HOST = "relay.test"; // both browsers are told that this is loopback
const APART_MS = 100;

if (NO_MODULE) skipSuite(NO_MODULE);

const FIREFOX = {
  browser: "firefox",
  executablePath: process.env.FIREFOX ?? tool("firefox-esr") ?? tool("firefox"),
  extraPrefsFirefox: {
    "network.dns.localDomains": HOST,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "dom.push.connection.enabled": false,
    "dom.security.https_first": false,
    "dom.ipc.processPrelaunch.enabled": false,
  },
};

const CHROMIUM = {
  executablePath: chromiumPath(),
  args: [
    ...[...QUIET, "--no-proxy-server", `--host-resolver-rules=MAP ${HOST} 127.0.0.1`],
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  ],
  ignoreDefaultArgs: [
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
  ],
};

async function playHidden(t, launchOptions, relay) {
  const browser = await puppeteer.launch({ ...launchOptions, timeout: PATIENCE_MS });
  t.after(() => browser.close());
  const [page] = await browser.pages();
  page.setDefaultTimeout(PATIENCE_MS);
  page.faults = [];
  page.on("pageerror", (error) => page.faults.push(error.message));
  await page.goto(`http://${HOST}:${relay.port}/r/ours?view=play`);
  assert.equal(await page.evaluate(() => isSecureContext), false);

  const input = await page.$("input[aria-label='Game and save']");
  await input.uploadFile(`${build}/roms/echo.gbc`, make("sav", saveOf("", "FOX").buffer));
  await page.waitForSelector(".setup.has-game");
  await page.click(".setup form button");
  await page.waitForSelector(".people > li");
  await (await browser.newPage()).bringToFront();
  await until(() => page.evaluate(() => document.hidden));
  await runFrames(page, 30);
  return page;
}

async function exchangeWithDesktop(t, page, relay) {
  const desk = { saved: Buffer.from("CAT"), keys: "20 A 4", args: ["--patience", 600] };
  await playRom(t, "echo.gbc", relay.room("ours"), desk).saves(Buffer.from("FOX"), 256);

  // Puppeteer cannot follow Firefox's downloads, so this takes the file that the page offers.
  await page.evaluate(() => {
    URL.createObjectURL = (blob) => void (globalThis.offered = blob);
    HTMLAnchorElement.prototype.click = () => {};
  });
  const downloadHeard = () => {
    document.querySelector(".save-bar .download").click();
    return globalThis.offered?.slice(256, 259).text();
  };
  await until(async () => (await page.evaluate(downloadHeard)) === "CAT");
  assert.deepEqual(page.faults, []);
}

const skip = !FIREFOX.executablePath && "needs Firefox, on PATH or in FIREFOX";
test("Firefox exchanges with a desktop while it is hidden", { skip }, async (t) => {
  const relay = await startLag(t, await startRelay(t, ["--hosts", HOST]), APART_MS / 2);
  await exchangeWithDesktop(t, await playHidden(t, FIREFOX, relay), relay);
});

test("Chromium resumes its seat after it was frozen, and exchanges while hidden", async (t) => {
  const limits = ["--silence", 3, "--grace", 600];
  const direct = await startRelay(t, ["--hosts", HOST, "--operator-token", "sesame", ...limits]);
  const relay = await startLag(t, direct, APART_MS / 2);
  const page = await playHidden(t, CHROMIUM, relay);
  const headers = { Authorization: "Bearer sesame" };
  const seatIs = (offline) =>
    until(async () => {
      const rooms = await fetch(`http://${direct.address}/api/rooms`, { headers });
      return (await rooms.text()).includes(`"offline":${offline}`);
    });

  const devTools = await page.createCDPSession();
  await devTools.send("Page.setWebLifecycleState", { state: "frozen" });
  await seatIs(true);
  await devTools.send("Page.setWebLifecycleState", { state: "active" });
  await seatIs(false);
  assert.equal(`${direct.stdout}${direct.stderr}`.match(/"joined"/g).length, 1);
  await exchangeWithDesktop(t, page, relay);
});
