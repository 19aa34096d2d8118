// `npm run animation`: simulates a flight, and films the player as it shows it, for the README.
import { writeFileSync } from "node:fs";
import { decode } from "fast-png";
import { applyPalette, GIFEncoder, quantize } from "gifenc";
import { runStudies } from "../dist/cli/simulation/runStudies.js";
import { parseParameters } from "../dist/config/parseParameters.js";
import { readParameterFile } from "../dist/config/readParameterFile.js";
import { playerPage } from "../dist/report/player/playerPage.js";
import { simulatedRun } from "../dist/report/player/simulatedRun.js";
import { packagePath } from "../dist/setup/paths.js";
import { launchBrowser } from "./browser.js";
import { exitWithCause } from "./exit-with-cause.js";

const [WIDTH, HEIGHT] = [880, 600];
const SECONDS = 10;
const PICTURES_A_SECOND = 6.25;
const COLOURS = 127;

/** The drone of `flow-drift`, in a wider room with a pillar, whose operator pushes every which way. */
async function flight() {
  const scenario = readParameterFile(packagePath("config/scenarios/flow-drift.yaml"));
  const parameters = parseParameters({
    ...scenario,
    model: { ...scenario.model, radius: 0.12 },
    safe_set: {
      room: { type: "box", min: [-1.8, -1.1, 0], max: [1.8, 1.1, 1.6] },
      pillar: { type: "cylinder", center: [0.9, 0.55], radius: 0.18 },
    },
    safety: { ...scenario.safety, delta: 0.01 },
    simulation: { duration: SECONDS, operator: { aim: "random", period: 1.75 } },
  });
  const study = { scenario: "flight", parameters, method: "bcbf", epsilon: 0.5, runs: 1, seed: 1, keepPaths: true };
  const [result] = await runStudies([study], 1);
  return simulatedRun(result);
}

async function film(html) {
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ viewport: { width: WIDTH, height: HEIGHT } });
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(1000);
    await page.setContent(html);
    await page.keyboard.press("Home");
    await page.keyboard.press("Space");
    const pictures = [];
    while (pictures.length < SECONDS * PICTURES_A_SECOND) {
      await page.clock.runFor(1000 / PICTURES_A_SECOND);
      pictures.push(rgbaOf(decode(await page.screenshot())));
    }
    return pictures;
  } finally {
    await browser.close();
  }
}

function rgbaOf({ data, channels }) {
  const rgba = new Uint8Array(4 * WIDTH * HEIGHT).fill(255);
  for (let i = 0; i < rgba.length; i++) if (i % 4 < 3) rgba[i] = data[(i >> 2) * channels + (i % 4)];
  return rgba;
}

/** What has not changed is left transparent, which keeps the file small. */
function gifOf(pictures) {
  const palette = quantize(new Uint8Array(Buffer.concat(pictures.filter((_, i) => i % 16 === 0))), COLOURS);
  const transparentIndex = palette.length;
  const gif = GIFEncoder();
  let [last, lastPixels] = [];
  for (const picture of pictures) {
    const [colours, pixels] = [applyPalette(picture, palette), new Uint32Array(picture.buffer)];
    const changes = colours.map((colour, i) =>
      last && (colour === last[i] || pixels[i] === lastPixels[i]) ? transparentIndex : colour,
    );
    const first = last ? { transparent: true, transparentIndex } : { palette: [...palette, [0, 0, 0]] };
    gif.writeFrame(changes, WIDTH, HEIGHT, { ...first, delay: 1000 / PICTURES_A_SECOND, dispose: 1 });
    last = colours.map((colour, i) => (changes[i] === transparentIndex ? last[i] : colour));
    lastPixels = pixels;
  }
  gif.finish();
  return gif.bytes();
}

async function main() {
  const file = packagePath("docs/player.gif");
  writeFileSync(file, gifOf(await film(playerPage({ title: "flight", runs: [await flight()] }))));
  console.log(`Wrote ${file}.`);
}

main().catch(exitWithCause);
