// A reporter for node:test that names each skipped test with its reason. If no test ran at all,
// it makes the suite end as skipped instead of passed.
import { SKIPPED_STATUS, notRunLine } from "./skip.mjs";

/** @param {AsyncIterable<{type: string, data: any}>} events */
export default async function* reportSkips(events) {
  const path = [];
  const lines = [];
  let hasRun = false;
  let previousNesting = 0;
  for await (const { type, data } of events) {
    if (type === "test:start") path.splice(data.nesting, Infinity, data.name);
    if (type !== "test:pass" && type !== "test:fail") continue;

    // A group is reported after its members, and passes even if all of them were skipped.
    const isGroup = data.nesting < previousNesting;
    previousNesting = data.nesting;
    if (type === "test:pass" && data.skip !== undefined) {
      const name = [...path.slice(0, data.nesting), data.name].join(" > ");
      const reason = typeof data.skip === "string" ? data.skip : "no reason was given";
      lines.push(notRunLine(`${name}: ${reason}`));
    } else if (type === "test:fail" || !isGroup) {
      hasRun = true;
    }
  }
  if (!hasRun && lines.length > 0) process.exitCode ||= SKIPPED_STATUS;
  yield lines.join("");
}
