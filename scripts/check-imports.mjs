// Fails on an #include that points the wrong way. scripts/lint runs it on the whole checkout.
//   node scripts/check-imports.mjs [FOLDER]
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { posix } from "node:path";

const { dirname, join } = posix;

/** What each part may import beside itself. */
const PARTS = {
  include: [],
  proto: ["include"],
  common: ["include", "proto"],
  server: ["include", "proto", "common", "web"],
  client: ["include", "proto", "common"],
};

/** A folder may import only those to its left. The part's own files, ".", come last. */
const LAYERS = {
  proto: "base signal wire stand_in dongle client gate protocols console links endpoint".split(" "),
  server: "base net room site .".split(" "),
};

/** The folders within these know nothing of each other. */
const FAMILIES = ["proto/protocols", "proto/links"];

/** The headers that proto/ may use. <stdio.h> is there for snprintf() and sscanf(). */
const PURE_HEADERS = (
  "assert ctype errno float inttypes limits math stdalign stdarg stdbool stddef stdint stdio " +
  "stdlib string strings"
)
  .split(" ")
  .map((name) => `${name}.h`);

/** What those headers offer that reaches outside the program's memory. */
const IMPURE_NAMES =
  /\b(?:FILE|stdin|stdout|stderr)\b|(?<![.>\w])(?:fopen|v?f?printf|f?puts|perror|getenv|system|exit|rand)(?=\()/;

const COMMENTS_AND_STRINGS = /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;

/** @typedef {{place: string, from: string, to: string}} Import  between two folders */

const root = process.argv[2] ?? ".";

/**
 * @param {string} folder
 * @returns {string[]}
 */
function sourcesIn(folder) {
  if (!existsSync(join(root, folder))) return [];
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return sourcesIn(path);
    return /\.[ch]$/.test(path) ? [path] : [];
  });
}

/**
 * The project's file that an #include in `source` names, or undefined if it is a system's header.
 * @param {string} source
 * @param {string} name
 * @param {boolean} isQuoted
 */
function resolve(source, name, isQuoted) {
  const folders = [...(isQuoted ? [dirname(source)] : []), ".", "include"];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(join(root, path)));
}

/**
 * The rule that an import breaks, if it breaks one.
 * @param {Import} edge
 */
function brokenRule({ from, to }) {
  const [[fromPart, fromLayer = ".", fromMember], [toPart, toLayer = ".", toMember]] = [
    from.split("/"),
    to.split("/"),
  ];
  if (fromPart !== toPart) {
    return PARTS[fromPart].includes(toPart) ? undefined : `${fromPart} may not import ${toPart}`;
  }
  const layers = LAYERS[fromPart];
  if (layers?.includes(fromLayer) && layers.indexOf(toLayer) > layers.indexOf(fromLayer)) {
    return `${from} may not import ${to}, which is a higher layer`;
  }
  const isOneFamily = fromLayer === toLayer && FAMILIES.includes(`${fromPart}/${fromLayer}`);
  if (isOneFamily && fromMember && toMember && fromMember !== toMember) {
    return `${from} may not import its sibling ${to}`;
  }
  return undefined;
}

/**
 * The shortest chain of imports from one folder to another, or undefined.
 * @param {Import[]} imports
 * @param {string} start
 * @param {string} goal
 */
function findChain(imports, start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [folder, chain] of chains) {
    for (const { from, to } of imports) {
      if (from === folder && !chains.has(to)) chains.set(to, [...chain, to]);
    }
  }
  return chains.get(goal);
}

/** @type {string[]} */
const faults = [];
/** @type {Import[]} Those that break no rule by themselves. */
const allowed = [];

/** @param {string} source */
function checkSource(source) {
  const from = dirname(source);
  const [part, layer = "."] = from.split("/");
  if (LAYERS[part] && !LAYERS[part].includes(layer)) {
    faults.push(`${source}: ${from} has no place among the layers in scripts/check-imports.mjs`);
  }
  const text = readFileSync(join(root, source), "utf8");
  const code = text.replace(COMMENTS_AND_STRINGS, (match) => match.replace(/./g, " ")).split("\n");
  for (const [index, line] of text.split("\n").entries()) {
    const place = `${source}:${index + 1}`;
    const impure = part === "proto" && IMPURE_NAMES.exec(code[index]);
    if (impure) faults.push(`${place}: proto is pure logic, and may not use ${impure[0]}`);
    if (!/^\s*#\s*include/.test(code[index])) continue;

    const [, opening, name = line] = /(["<])([^">]+)/.exec(line) ?? [];
    const header = resolve(source, name, opening === '"');
    if (!header && part === "proto" && !PURE_HEADERS.includes(name)) {
      faults.push(`${place}: proto is pure logic, and may not include ${name}`);
    } else if (header && dirname(header) !== from) {
      const edge = { place, from, to: dirname(header) };
      const rule = brokenRule(edge);
      if (rule) faults.push(`${place}: ${rule}`);
      else allowed.push(edge);
    }
  }
}

Object.keys(PARTS).flatMap(sourcesIn).forEach(checkSource);

const onePerPair = [...new Map(allowed.map((edge) => [`${edge.from} ${edge.to}`, edge])).values()];
for (const { place, from, to } of onePerPair) {
  const back = findChain(onePerPair, to, from);
  if (back) faults.push(`${place}: folders import each other: ${[from, ...back].join(" > ")}`);
}

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
