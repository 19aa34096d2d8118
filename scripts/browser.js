import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

export function findBrowser() {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const candidates = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env.BCBF_BROWSER ?? candidates.find(existsSync);
}

/** Root, as in a container, gets the distribution's own. */
function install() {
  if (process.getuid?.() !== 0 || !existsSync("/usr/bin/apt-get")) return undefined;
  const options = { env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" }, stdio: ["ignore", "ignore", 2] };
  // Another test file may be doing the same.
  const apt = (...args) => execFileSync("flock", ["/var/lock/belief-cbf-browser", "apt-get", "-qq", ...args], options);
  apt("update");
  apt("install", "--yes", "--no-install-recommends", "chromium", "fonts-dejavu-core");
  return findBrowser();
}

export const ensureBrowser = () => findBrowser() ?? install();

/** Headless, and without a GPU. */
export function launchBrowser(executablePath = findBrowser()) {
  if (!executablePath) throw new Error("Install Chromium, or set BCBF_BROWSER.");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
