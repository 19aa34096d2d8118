import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { reportWriter } from "../../src/cli/reportWriter.ts";
import { ROOT } from "../support/setUp.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";

const getTemporaryPath = temporaryPaths();

test.each(["log.csv", "map.pgm", "flight.mcap"])("a report does not replace %s, nor through a link", (name) => {
  const file = getTemporaryPath(name);
  writeFileSync(file, "data");
  symlinkSync(file, `${file}.html`);
  for (const target of [file, `${file}.html`]) expect(() => reportWriter(target, [])).toThrow(/only an \.html file/);
});

test("a report replaces an earlier one", () => {
  const file = getTemporaryPath("replaced.html");
  for (const text of ["first", "second"]) reportWriter(file, [])(text);
  expect(readFileSync(file, "utf8")).toBe("second");
});

test("a failed write leaves the earlier report, and no temporary file", () => {
  const file = getTemporaryPath("kept.html");
  writeFileSync(file, "earlier");
  const flags = ["--runs", "1", "--threads", "1", "--set", "simulation.duration=1", "--report", file];
  const command = [process.execPath, path.join(ROOT, "dist/cli/main.js"), "simulate", "cuboid", ...flags];
  const { status } = spawnSync("sh", ["-c", 'ulimit -f 20; exec "$@"', "sh", ...command]);
  expect([status, readFileSync(file, "utf8")]).toEqual([2, "earlier"]);
  expect(readdirSync(path.dirname(file)).filter((name) => name.startsWith("kept"))).toEqual(["kept.html"]);
});
