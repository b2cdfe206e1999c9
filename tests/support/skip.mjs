// How a Node suite says that something did not run. A single test uses its `skip` option, with the
// reason as the value; skip_reporter.mjs passes that on to scripts/test.
import { existsSync, writeSync } from "node:fs";
import { delimiter, join } from "node:path";
import { root } from "./harness.mjs";

/** The exit status that ctest shows as "Skipped". */
export const SKIPPED_STATUS = 77;

/**
 * The line that scripts/test looks for in a suite's output.
 * @param {string} text
 */
export const notRunLine = (text) => `NOT RUN: ${text.replace(/\s+/g, " ")}\n`;

/**
 * Ends a suite none of whose tests can run. Call it before the first test.
 * @param {string} reason
 */
export function skipSuite(reason) {
  writeSync(process.stdout.fd, notRunLine(reason));
  process.exit(SKIPPED_STATUS);
}

/**
 * The path of a program that is installed, or unpacked in build/tools; or undefined.
 * @param {string} name
 */
export function tool(name) {
  const unpacked = ["bin", "sbin"].map((folder) => join(root, "build/tools/usr", folder));
  return [...process.env.PATH.split(delimiter), "/usr/sbin", ...unpacked]
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/**
 * A test's options: it is skipped unless all these programs are there.
 * @param {...string} names
 */
export function needs(...names) {
  const missing = names.filter((name) => !tool(name));
  return { skip: missing.length > 0 && `needs ${missing.join(", ")}` };
}
