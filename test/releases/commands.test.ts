import { execFileSync } from "node:child_process";
import { BCBF, RELEASES } from "./Release.ts";

const runBcbf = (...args) => execFileSync(process.execPath, [BCBF, ...args], { encoding: "utf8" });
const helpByCommand = {};

describe.each(RELEASES)("the $name release", (release) => {
  // `fly` and `env` need ROS, so only their help is read here. test/ros and test/install run them.
  test.each(Object.entries(release.readJson("flags.json")))(
    "bcbf %s has its flags, choices and defaults",
    (command, flags) => {
      const help = (helpByCommand[command] ??= runBcbf(command, "--help"));
      expect(help).toContain(`Usage: bcbf ${command} `);
      const entries = help.split(/\n {2}(?=-)/).map((entry) => entry.replace(/\s+/g, " "));
      for (const [flag, { takesValue, says = [] }] of Object.entries(flags)) {
        const entry = entries.find((each) => new RegExp(`^(-[\\w-]+, )?${flag}[ ,]`).test(each)) ?? "no such flag";
        expect(entry).toMatch(new RegExp(takesValue ? `${flag} [<[]` : `${flag}(?! <)`));
        for (const text of says) expect(entry).toContain(text);
      }
    },
  );
});

test.each(["--version", "-V"])("bcbf %s prints the version", (flag) => {
  expect(runBcbf(flag)).toMatch(/^\d+\.\d+\.\d+/);
});
