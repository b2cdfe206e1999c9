// What is installed works outside the checkout: from `cmake --install`, and from the packages.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "node:test";
import { gunzipSync } from "node:zlib";
import { countBrokenUnits, decode, readEdges } from "../relay/helpers.mjs";
import { build, capture, Program, root, run, start, startRelay } from "../support/harness.mjs";
import { NO_MODULE } from "../web/player.mjs";
import { file, get, needs, tool } from "./support.mjs";

const isSanitized = /IRRELAY_SANITIZE:\w+=ON/.test(readFileSync(join(build, "CMakeCache.txt")));
const plain = { skip: isSanitized && "a sanitized build is not for installing" };

async function shell(script, env = {}) {
  const options = { cwd: file(""), env: { ...process.env, ...env } };
  return (await new Program("/bin/sh", ["-ec", script], options).succeeds()).stdout;
}

async function assertRelaysAndServes(t, prefix) {
  const bin = (name) => join(prefix, "bin", name);
  const config = join(prefix, "share/irrelay/irrelayd.conf");
  const relay = start(t, bin("irrelayd"), ["--config", config, "--listen", "127.0.0.1:0"]);
  const [, address] = await relay.says(/listening on ws:\/\/(\S+)\n/);
  const page = await get(`http://${address}/`);
  assert.match(page.body, /<title>/);
  const [, script] = /<script[^>]* src="([^"]+)"/.exec(page.body);
  assert.equal((await get(`http://${address}${script}`)).status, 200);

  if (!NO_MODULE) {
    assert.equal((await get(`http://${address}/web/play/irrelay.wasm`)).status, 200);
  }

  const [sent, out] = [capture("mg-lone.edges"), join(prefix, "heard.edges")];
  const recorder = start(t, bin("irrelay"), ["record", `ws://${address}/r/x`, out]);
  await recorder.says(/joined/);
  assert(!readFileSync(`/proc/${recorder.child.pid}/maps`, "utf8").includes(build));
  await start(t, bin("irrelay"), ["send", `ws://${address}/r/x`, sent]).succeeds();
  await recorder.says(/link: stream[^]*link: none/);
  await recorder.stop();
  assert.equal(countBrokenUnits(readEdges(sent), readEdges(out), await decode(sent)), 0);
  return `ws://${address}/r/blink`;
}

// One is built with pkg-config and one with CMake, and they flash at each other.
async function assertExamplesBuild(t, prefix, url) {
  const library = dirname((await shell('find "$P" -name libirrelay.so', { P: prefix })).trim());
  const source = join(prefix, "share/doc/libirrelay-dev/examples/blink.c");
  writeFileSync(
    join(prefix, "CMakeLists.txt"),
    `cmake_minimum_required(VERSION 3.21)
     project(blink C)
     find_package(irrelay 0.1 REQUIRED)
     add_executable(blink "${source}")
     target_link_libraries(blink irrelay::irrelay)`,
  );
  await shell(
    `cd "$P"
     cc "$S" $(pkg-config --cflags --libs irrelay) -Wl,-rpath,"$L" -o blink
     cmake -G Ninja -B made -DCMAKE_PREFIX_PATH="$P" && cmake --build made`,
    { P: prefix, S: source, L: library, PKG_CONFIG_PATH: join(library, "pkgconfig") },
  );
  const both = ["blink", "made/blink"].map((name) => start(t, join(prefix, name), [url]));
  await Promise.all(both.map((example) => example.succeeds()));
}

const installed = file("installed");

test("cmake --install", plain, async (t) => {
  await shell('cmake --install "$B" --prefix "$P"', { B: build, P: installed });
  await assertExamplesBuild(t, installed, await assertRelaysAndServes(t, installed));
});

test("the manual pages hold every command and option of --help", plain, async () => {
  const folder = join(installed, "share/man/man1");
  const pages = readdirSync(folder);
  for (const page of ["irrelayd", "irrelay", "irrelay-send", "irrelay-bridge-net-gate"]) {
    assert(pages.includes(`${page}.1.gz`), page);
  }
  for (const command of [["irrelayd"], ["irrelay", "bridge", "net-gate"]]) {
    const { stdout } = await run(command[0], [...command.slice(1), "--help"]);
    const page = gunzipSync(readFileSync(join(folder, `${command.join("-")}.1.gz`)));
    const text = String(page).replaceAll("\\&", "").replaceAll("\\-", "-");
    for (const [, form] of stdout.matchAll(/^ {2}(--\S+( [A-Z]\S*)?)/gm)) {
      assert(text.includes(`\n.TP\n.B ${form}\n`), form);
    }
  }
});

test("the Debian packages", plain.skip ? plain : needs("dpkg-shlibdeps", "file"), async (t) => {
  await shell('cpack --config "$B/CPackConfig.cmake" -B packages', { B: build });
  const depends = (name) => shell(`dpkg-deb --field packages/${name}_*.deb Depends`);
  const server = await depends("irrelay-server");
  assert.match(server, /libwebsockets-evlib-uv/);
  assert.match(server, /libmbedtls/);
  assert.doesNotMatch(server, /mgba|sdl|libirrelay/i);
  assert.match(await depends("libirrelay0"), /libwebsockets-evlib-uv/);
  assert.match(await depends("irrelay"), /libirrelay0/);
  if (existsSync(join(build, "bin/irrelay-play"))) {
    assert.match(await depends("irrelay-play"), /libmgba/);
  }

  mkdirSync(file("unpacked"));
  await shell('for deb in packages/*.deb; do dpkg-deb --extract "$deb" unpacked; done');
  const prefix = file("unpacked/usr");
  await assertExamplesBuild(t, prefix, await assertRelaysAndServes(t, prefix));
});

test("the sample configuration lists every limit at its default", async (t) => {
  const sample = readFileSync(join(root, "deploy/irrelayd.conf"), "utf8");
  const { stdout } = await run("irrelayd", ["--help"]);
  const limits = [...stdout.matchAll(/^ {2}--(\S+) .*\(default (\d+)\)$/gm)];
  const lines = limits.map(([, name, value]) => `#${name} = ${value}\n`);
  assert.equal(sample.split("at their defaults.\n")[1], lines.join(""));
  writeFileSync(file("all.conf"), sample + lines.join("").replaceAll("#", ""));
  await startRelay(t, ["--config", file("all.conf")]);
});

test("systemd accepts the unit, and rates it as confined", needs("systemd-analyze"), async () => {
  const unit = readFileSync(join(root, "deploy/irrelayd.service"), "utf8");
  const path = file("irrelayd.service");
  writeFileSync(path, unit.replace("ExecStart=", `ExecStart=${build}/bin/`));
  const verified = await run(tool("systemd-analyze"), ["verify", "--man=no", path]);
  assert.doesNotMatch(verified.stderr, /irrelayd/);
  const args = ["security", "--offline=true", "--threshold=20", path];
  await new Program(tool("systemd-analyze"), args).succeeds();
});

test("promtool finds nothing wrong with /metrics", needs("promtool"), async (t) => {
  const relay = await startRelay(t);
  const { body } = await get(`http://${relay.address}/metrics`);
  assert.match(body, /^irrelay_connections 1$/m);
  const promtool = new Program(tool("promtool"), ["check", "metrics"]);
  promtool.child.stdin.end(body);
  assert.equal((await promtool.succeeds()).stderr, "");
});
