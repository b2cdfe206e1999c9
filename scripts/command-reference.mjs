// Prints docs/commands.md, from the programs' --help:
//   node scripts/command-reference.mjs build/test/bin >docs/commands.md
import { execFileSync } from "node:child_process";
import { join } from "node:path";

const PROGRAMS = ["irrelay-play", "irrelayd", "irrelay"];
const INTRODUCTION = `# Commands

This page holds the \`--help\` of every program and command. Each of them exits with 0 for success,
1 for failure and 2 for wrong usage. \`scripts/command-reference.mjs\` writes the page.
`;

/**
 * The section for a command, followed by those of the commands that it lists.
 * @param {string} folder
 * @param {string[]} words
 * @returns {string[]}
 */
function sections(folder, words) {
  const [program, ...rest] = words;
  const help = execFileSync(join(folder, program), [...rest, "--help"], { encoding: "utf8" });
  const list = /^Commands:\n((?:.+\n)+)/m.exec(help)?.[1] ?? "";
  const commands = [...list.matchAll(/^ {2}([a-z]\S*)/gm)].map(([, name]) => name);
  return [
    `${"#".repeat(words.length + 1)} ${words.join(" ")}\n\n\`\`\`text\n${help}\`\`\`\n`,
    ...commands.flatMap((name) => sections(folder, [...words, name])),
  ];
}

const folder = process.argv[2];
if (!folder) {
  console.error("Usage: node scripts/command-reference.mjs FOLDER_OF_THE_PROGRAMS");
  process.exit(2);
}
const all = PROGRAMS.flatMap((program) => sections(folder, [program]));
process.stdout.write([INTRODUCTION, ...all].join("\n"));
