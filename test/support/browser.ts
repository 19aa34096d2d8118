import { ensureBrowser, launchBrowser } from "../../scripts/browser.js";
import { describeUnless } from "./skip.ts";

const executablePath = ensureBrowser();

/** `describe` for tests that need a browser. */
export const describeInBrowser = describeUnless(
  !executablePath && "there is no browser (install Chromium, or set BCBF_BROWSER)",
);

let launched;
afterAll(async () => (await launched)?.close());

/** A new page of real Chromium, with all the addresses that it asked for and all its errors. */
export async function openPage(address: string, options = {}) {
  launched ??= launchBrowser(executablePath);
  const page = await (await launched).newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const [requests, errors] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("websocket", (socket) => requests.push(socket.url()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(address);
  return { page, requests, errors };
}
