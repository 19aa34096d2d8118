import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describeInBrowser } from "../support/browser.ts";
import { Child } from "../support/Child.ts";
import { ROOT } from "../support/setUp.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { expectPlayer } from "./expectPlayer.ts";
import { createFreshClone } from "./createFreshClone.ts";

const MINUTES = 60_000;
const MOCAP = "node_modules/belief-cbf/config/crazyflie_mocap.yaml";
// `npm test` tells its children about this checkout, and a user's shell would not.
const shell = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)|prefix$/.test(name)),
);
shell.PATH = shell.PATH.replaceAll(`${ROOT}/node_modules/.bin:`, "");
shell.npm_config_prefer_offline = "true";
const noRos = { ...shell, AMENT_PREFIX_PATH: undefined, BCBF_RCLNODEJS: undefined, BCBF_HOME: temporaryFolder() };

const projects = {
  tarball: path.join(temporaryFolder(), "my project"),
  git: path.join(temporaryFolder(), "my project"),
};
const run = (cwd, [command, ...args], env = noRos) => new Child(command, args, { cwd, env, group: true }).succeeded();
const bcbf = (cwd, args, env?) => run(cwd, ["npx", "--no", "bcbf", ...args], env);

async function install(project, source) {
  mkdirSync(project);
  await run(project, ["npm", "install", "--no-audit", source]);
}

async function pack() {
  const directory = temporaryFolder();
  await run(ROOT, ["npm", "pack", "--pack-destination", directory]);
  return path.join(directory, readdirSync(directory)[0]);
}

beforeAll(async () => {
  await Promise.all([
    pack().then((tarball) => install(projects.tarball, tarball)),
    install(projects.git, `git+file://${createFreshClone(temporaryFolder())}`),
  ]);
}, 10 * MINUTES);

describe.each(Object.entries(projects))("installed from a %s source, with no ROS", (_, project) => {
  afterEach(() => expect(readdirSync(noRos.BCBF_HOME)).toEqual([]));

  test("it simulates", async () => {
    const figures = JSON.parse(await bcbf(project, ["simulate", "unicycle", "--runs", "2", "--json"]));
    expect(figures).toMatchObject({ runs: 2, goal_reached: 1 });
  });

  describeInBrowser("in a browser", () => {
    test("its report plays", async () => {
      await bcbf(project, ["simulate", "unicycle", "--runs", "2", "--report", "report.html"]);
      await expectPlayer(path.join(project, "report.html"));
    });
  });

  test("it replays a flight log", async () => {
    const rows = Array.from({ length: 50 }, (_, row) => `${row / 100},0,0,1\n`);
    writeFileSync(path.join(project, "hover.csv"), `time,x,y,z\n${rows.join("")}`);
    const figures = JSON.parse(await bcbf(project, ["replay", "hover.csv", "--config", MOCAP, "--json"]));
    expect(figures).toMatchObject({ messages: 50, fused: 50, rejected: 0 });
  });

  test("the library loads both ways, and has its types", async () => {
    const names = Object.keys(await import("../../src/index.ts")).sort();
    const required = await run(project, ["node", "-p", 'Object.keys(require("belief-cbf")).sort().join()']);
    expect(required.trim().split(",")).toEqual(names);

    const script = 'Object.keys(require("./node_modules/belief-cbf/dist/index.js")).sort().join()';
    expect(await run(project, ["node", "-p", script])).toBe(required);

    writeFileSync(
      path.join(project, "user.mts"),
      `import { ${names} } from "belief-cbf";\nconsole.log([${names}].length);`,
    );
    const types = ["--types", "node", "--typeRoots", path.join(ROOT, "node_modules/@types")];
    await run(project, [
      path.join(ROOT, "node_modules/.bin/tsc"),
      "--module",
      "nodenext",
      "--skipLibCheck",
      ...types,
      "user.mts",
    ]);
    expect(await run(project, ["node", "user.mjs"])).toBe(`${names.length}\n`);
  });
});

test("both sources install the same files", () => {
  const [tarball, git] = Object.values(projects).map((project) =>
    readdirSync(path.join(project, "node_modules/belief-cbf"), { recursive: true }).sort(),
  );
  expect(tarball).toEqual(git);
});

test(
  "one command flies the installed package's live nodes",
  async () => {
    const shipped = readFileSync(path.join(projects.git, MOCAP), "utf8");
    writeFileSync(path.join(projects.git, "short.yaml"), `${shipped}\n    scripted_operator: { duration: 3.0 }\n`);
    // With the user's cache, which by now holds what a first flight would build from the same files.
    expect(await bcbf(projects.git, ["fly", "--config", "short.yaml"], shell)).toMatch(
      /Rates .* Hz[^]*The drone stayed in the room/,
    );
  },
  10 * MINUTES,
);
