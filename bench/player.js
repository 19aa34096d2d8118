// How fast the player opens ten minutes of a robot with a lidar, and how fast it draws while it is scrubbed.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { runStudies } from "../dist/cli/simulation/runStudies.js";
import { readParameterFile } from "../dist/config/readParameterFile.js";
import { Model } from "../dist/model/Model.js";
import { playerPage } from "../dist/report/player/playerPage.js";
import { Reel } from "../dist/report/player/Reel.js";
import { sceneOf } from "../dist/report/player/sceneOf.js";
import { packagePath } from "../dist/setup/paths.js";
import { findBrowser, launchBrowser } from "../scripts/browser.js";
import { median, printTable } from "./measure.js";

const [STEPS, RATE] = [60_000, 100];
const SEEKS = 22;

/** One drive of `barn`, over and over. */
async function tenMinutes() {
  const parameters = readParameterFile(packagePath("config/scenarios/barn.yaml"));
  const study = { scenario: "barn", parameters, method: "bcbf", epsilon: 0.5, runs: 1, seed: 1, keepPaths: true };
  const [{ worst, scene }] = await runStudies([study], 1);
  const [{ points }] = worst;
  const model = new Model(scene.model);
  const start = process.cpuUsage();
  const reel = new Reel("robot", model);
  let seen;
  for (let step = 0; step < STEPS; step++) {
    const point = points[step % points.length];
    seen = point.seen ?? seen;
    reel.add({ ...point, time: step / RATE });
    reel.see(step / RATE, () => seen);
  }
  const robots = [reel.take()];
  const html = playerPage({ title: "barn", runs: [{ label: "", scene: sceneOf({ ...scene, model }), robots }] });
  return { html, frames: robots[0].frames.length, making: process.cpuUsage(start).user / 1e6 };
}

/** Runs in the page. ms from each key to the end of the picture that it causes. */
async function scrub(seeks) {
  const { document, KeyboardEvent, requestAnimationFrame } = globalThis;
  const times = [];
  for (let i = 0; i < seeks; i++) {
    const start = performance.now();
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key: i % 11 === 0 ? "Home" : "PageUp" }));
    await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
    times.push(performance.now() - start);
  }
  return times;
}

export default async function player() {
  if (!findBrowser()) return console.log("\nThe player is left out: install Chromium, or set BCBF_BROWSER.");
  const { html, frames, making } = await tenMinutes();
  const folder = mkdtempSync(path.join(os.tmpdir(), "bcbf-player-"));
  const browser = await launchBrowser();
  try {
    const file = path.join(folder, "player.html");
    writeFileSync(file, html);
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(0);
    const session = await page.context().newCDPSession(page);
    await session.send("Performance.enable");
    const processorTime = async () =>
      (await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ProcessTime").value;
    const [start, idle] = [performance.now(), await processorTime()];
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector("[role=slider][aria-valuenow]");
    const opening = performance.now() - start;
    const opened = await processorTime();
    const times = await page.evaluate(scrub, SEEKS);
    const eachSeek = (1000 * ((await processorTime()) - opened)) / SEEKS;
    printTable(
      `The player, with ${STEPS} steps and their scans`,
      ["Frames kept", "Page, MB", "Making it, CPU s", "Opening it, s", "CPU s", "A seek, ms", "CPU ms"],
      [[String(frames), html.length / 1e6, making, opening / 1000, opened - idle, median(times), eachSeek]],
    );
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true });
  }
}
