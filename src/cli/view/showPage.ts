import { spawn } from "node:child_process";
import { playerPage } from "../../report/player/playerPage.ts";
import { STOP_SIGNALS } from "../fly/flyLive.ts";
import { isLoopback } from "./isOwnRequest.ts";
import type { PageOptions } from "./options.ts";
import { PageServer, type Site } from "./PageServer.ts";

export function livePage(title: string): string {
  return playerPage({ title, runs: [], live: { connect: "'self'" } });
}

/** Serves a site for as long as `work` lasts. That is given a promise which Ctrl-C fulfils. */
export async function showPage<Result>(
  site: Site,
  { host, port = 0, open }: PageOptions,
  work: (stopped: Promise<void>) => Promise<Result>,
): Promise<Result> {
  const server = new PageServer(site, host);
  const address = await server.listen(port);
  let stop = (): void => undefined;
  const stopped = new Promise<void>((resolve) => (stop = resolve));
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  console.log(`Open ${address} in a browser. Ctrl-C ends it.`);
  if (!isLoopback(host)) {
    console.log(`Anyone who can reach this computer can watch${site.obey ? ", and drive the simulated robot" : ""}.`);
  }
  if (open) openBrowser(address);
  try {
    return await work(stopped);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    server.close();
  }
}

/** The address has been printed, so a failure needs no word. Without a desktop, xdg-open would start a text browser. */
function openBrowser(address: string): void {
  const { DISPLAY, WAYLAND_DISPLAY, BROWSER } = process.env;
  if (process.platform === "linux" && ![DISPLAY, WAYLAND_DISPLAY, BROWSER].some(Boolean)) return;
  const openers: Partial<Record<NodeJS.Platform, string>> = { darwin: "open", win32: "explorer" };
  spawn(openers[process.platform] ?? "xdg-open", [address], { stdio: "ignore", detached: true })
    .on("error", () => undefined)
    .unref();
}
