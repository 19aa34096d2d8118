import { writeFileSync } from "node:fs";
import path from "node:path";

/** `text` as one word of a POSIX shell, in which nothing is expanded. */
export function quoteForShell(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The shell command that sets a variable, or removes it. */
export function formatAssignment(name: string, value: string | undefined): string {
  return value === undefined ? `unset ${name}` : `export ${name}=${quoteForShell(value)}`;
}

/** A colcon workspace sources these files in every prefix that it was built on, and warns where there are none. */
export function writeLocalSetup(
  prefix: string,
  variables: Record<string, string>,
  searchPaths: Record<string, string[]>,
): void {
  const lines = [
    "# Written by belief_cbf's set-up, for colcon workspaces that are built on this prefix.",
    ...Object.entries(variables).map(([name, value]) => formatAssignment(name, value)),
    ...Object.entries(searchPaths).map(
      ([name, directories]) => `${formatAssignment(name, directories.join(path.delimiter))}"\${${name}:+:$${name}}"`,
    ),
  ];
  for (const shell of ["sh", "bash", "zsh"]) {
    writeFileSync(path.join(prefix, `local_setup.${shell}`), `${lines.join("\n")}\n`);
  }
}
