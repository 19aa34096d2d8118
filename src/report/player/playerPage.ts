import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { packagePath } from "../../setup/paths.ts";
import { html, jsonScript, type Markup, ownScript } from "../pages/html.ts";
import type { Run } from "./format.ts";

export interface PlayerPageOptions {
  title: string;
  /** The player opens on the worst moment of the first, and offers the others. A live page may start with none. */
  runs: readonly Run[];
  /** For a live page: the one Content-Security-Policy source that it may connect to. */
  live?: { connect: string };
}

export interface EmbeddedPlayer {
  markup: Markup;
  /** The page's Content-Security-Policy, which lets this one script run and nothing be fetched. */
  policy: string;
}

/** For a page's body, which can hold one. */
export function embedPlayer({ runs, live }: Omit<PlayerPageOptions, "title">): EmbeddedPlayer {
  // scripts/bootstrap.js builds these bundles.
  const script = readFileSync(packagePath("dist/bundles", live ? "live.js" : "playback.js"), "utf8");
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = ["default-src 'none'", "style-src 'unsafe-inline'", "img-src data:", `script-src 'sha256-${hash}'`];
  return {
    markup: html`<div id="player"><noscript>The player needs JavaScript.</noscript></div>
      ${jsonScript("runs", runs)}${ownScript(script)}`,
    policy: [...policy, ...(live ? [`connect-src ${live.connect}`] : [])].join("; "),
  };
}

/** A page that holds all it needs, and may fetch nothing. */
export function playerPage(options: PlayerPageOptions): string {
  const { markup, policy } = embedPlayer(options);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <link rel="icon" href="data:," />
        <title>${options.title}</title>
      </head>
      <body>
        ${markup}
      </body>
    </html>`.toString();
}
