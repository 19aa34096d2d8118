// Brings a checkout to the point where dist can run. It uses nothing but Node, since nothing else is installed yet.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const root = path.resolve(import.meta.dirname, "..");
const at = (...parts) => path.join(root, ...parts);
const readJson = (file) => JSON.parse(fs.readFileSync(at(file), "utf8"));
/** colcon's copy only has to run, so it does without the linters, the test tools and our type declarations. */
const isForColcon = process.argv.includes("--colcon");
const COMPILER = ["typescript", "esbuild", "@types/node"];
/** TypeScript and esbuild ship their executables as optional dependencies, one for each platform. */
const NATIVE_BINARIES = ["@typescript/typescript-", "@esbuild/"].map(
  (prefix) => `node_modules/${prefix}${process.platform}-${process.arch}`,
);
/** The player's entry points, by the name of the bundle that `playerPage` inlines. */
const PLAYER_ENTRY_POINTS = {
  playback: "src/report/player/browser/main.ts",
  live: "src/report/player/browser/live/main.ts",
};
const PROGRAM_ENTRY_POINTS = ["ros/bin/*", "cli/main", "cli/replayOutputs", "cli/simulation/worker"].map(
  (name) => `src/${name}.ts`,
);

function fail(message) {
  console.error(message);
  process.exit(2);
}

function run(title, command, args) {
  console.error(`[set-up] ${title} ...`);
  // Standard output stays free for the command that follows, which may print JSON.
  const { status } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) fail(`${title} failed.`);
}

function checkNode() {
  const oldest = readJson("package.json").engines.node.replace(">=", "");
  if (process.versions.node.localeCompare(oldest, "en", { numeric: true }) < 0) {
    fail(
      `belief_cbf needs Node.js ${oldest} or later, and this is ${process.versions.node}. Run:\n  nvm install ${oldest}`,
    );
  }
}

function dropDevelopmentTools() {
  const manifest = readJson("package.json");
  manifest.devDependencies = Object.fromEntries(COMPILER.map((name) => [name, manifest.devDependencies[name]]));
  fs.writeFileSync(at("package.json"), JSON.stringify(manifest, null, 2));
}

/** npm writes its record of node_modules last, so an interrupted install leaves none. */
function installPackages() {
  const record = "node_modules/.package-lock.json";
  const installed = fs.existsSync(at(record)) ? readJson(record).packages : undefined;
  const isRequired = (directory, { dev, optional }) => {
    if (optional) return NATIVE_BINARIES.includes(directory);
    return directory !== "" && (!isForColcon || !dev || COMPILER.includes(directory.replace("node_modules/", "")));
  };
  const upToDate = Object.entries(readJson("package-lock.json").packages).every(
    ([directory, locked]) => !isRequired(directory, locked) || installed?.[directory]?.version === locked.version,
  );
  if (upToDate) return;
  if (isForColcon) dropDevelopmentTools();
  const command = installed ? ["install", "--no-save"] : ["ci"];
  const options = ["--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"];
  // `npm install --global <git URL>` and `npm pack --dry-run` run us too, and hand their own options down.
  run("Installing the npm packages", "npm", [...command, ...options, "--global=false", "--dry-run=false"]);
}

const getSourcePath = (output) => path.join("src", output.replace(/\.(d\.ts|js)$/, ".ts"));

/**
 * Bundles the player, and replaces the compiled entry point of each program by a bundle. A node starts in a third of
 * the time if it loads a few files, and not a thousand.
 */
async function bundleEntryPoints() {
  const { build } = await import("esbuild");
  const common = { absWorkingDir: root, bundle: true };
  fs.rmSync(at("dist/bundles"), { recursive: true, force: true });
  await build({ ...common, entryPoints: PLAYER_ENTRY_POINTS, outdir: "dist/bundles" });
  await build({
    ...common,
    entryPoints: PROGRAM_ENTRY_POINTS,
    platform: "node",
    format: "esm",
    splitting: true,
    outbase: "src",
    outdir: "dist",
    chunkNames: "bundles/[name]-[hash]",
    // piscina locates its own worker file. Each of the others is loaded by one program only.
    external: ["commander", "piscina", "ws"],
    // The bundled CommonJS packages require Node's modules.
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  });
}

async function compile() {
  const sources = fs.readdirSync(at("src"), { recursive: true }).map((name) => path.join("src", name));
  const state = [...sources.sort(), "tsconfig.json", "package-lock.json"]
    .map((file) => `${file} ${fs.statSync(at(file)).mtimeMs}\n`)
    .join("");
  const stamp = at("dist/.sources");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === state) return;
  // tsc would leave what came of deleted sources, for `npm pack` to ship.
  if (fs.existsSync(at("dist"))) {
    const isOrphan = (name) =>
      !name.startsWith("bundles") && /\.(d\.ts|js)$/.test(name) && !sources.includes(getSourcePath(name));
    for (const name of fs.readdirSync(at("dist"), { recursive: true }).filter(isOrphan)) fs.rmSync(at("dist", name));
  }
  // Types are checked by `npm test` and `npm run build`. Those who only install need not wait for that.
  const options = ["--noCheck", ...(isForColcon ? ["--declaration", "false"] : [])];
  run("Compiling TypeScript", process.execPath, [at("node_modules/typescript/bin/tsc"), ...options]);
  await bundleEntryPoints();
  fs.chmodSync(at(readJson("package.json").bin.bcbf), 0o755);
  fs.writeFileSync(stamp, state);
}

checkNode();
// An installed package comes compiled, and without its sources.
if (fs.existsSync(at("src"))) {
  installPackages();
  await compile();
}
