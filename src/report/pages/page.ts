import type { EmbeddedPlayer } from "../player/playerPage.ts";
import { type Content, html, type Markup } from "./html.ts";

const STYLE = html`<style>
  :root {
    color-scheme: light;
    font:
      15px/1.5 system-ui,
      sans-serif;
    color: #1f2933;
    background: #f5f7fa;
  }
  body {
    max-width: 1160px;
    margin: 0 auto;
    padding: 32px 20px 48px;
    overflow-wrap: anywhere;
  }
  h1 {
    margin: 0;
    font-size: 28px;
    line-height: 1.25;
  }
  h2 {
    margin: 0;
    font-size: 19px;
  }
  header p,
  section > p,
  footer {
    margin: 4px 0 0;
    color: #52606d;
  }
  footer {
    margin-top: 20px;
    font-size: 13px;
  }
  section,
  .tiles > div {
    padding: 18px 22px;
    border: 1px solid #e0e5eb;
    border-radius: 10px;
    background: white;
  }
  section {
    margin-top: 16px;
    break-inside: avoid;
  }
  #player {
    --height: 640px;
    margin-top: 12px;
  }
  @media (max-width: 600px) {
    body {
      padding: 16px 8px;
    }
    section {
      padding: 14px 10px;
    }
  }
  .tiles,
  .figures {
    display: grid;
    gap: 16px;
    margin: 16px 0 0;
  }
  .tiles {
    grid-template-columns: repeat(auto-fit, minmax(190px, 1fr));
  }
  .tiles dt,
  .tiles small {
    display: block;
    font-size: 13px;
    color: #52606d;
  }
  .tiles dd {
    margin: 0;
    font-size: 26px;
    line-height: 1.3;
  }
  .good {
    color: #00725a;
  }
  .bad {
    color: #d1242f;
  }
  .of-2 {
    grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr));
  }
  .of-3 {
    grid-template-columns: repeat(auto-fill, minmax(min(100%, 300px), 1fr));
  }
  figure {
    display: grid;
    grid-template-columns: 100%;
    align-content: space-between;
    margin: 0;
  }
  figcaption {
    font-weight: 600;
  }
  section > svg,
  figure > svg {
    display: block;
    max-width: 100%;
    height: auto;
    margin: 8px auto 0;
  }
  .table {
    margin-top: 12px;
    overflow-x: auto;
  }
  table {
    min-width: 50%;
    border-collapse: collapse;
    font-size: 14px;
    font-variant-numeric: tabular-nums;
    overflow-wrap: normal;
  }
  th,
  td {
    padding: 6px 4px 6px 22px;
    border-bottom: 1px solid #e7ebf0;
    text-align: right;
  }
  thead th {
    border-bottom: 2px solid #c3cbd5;
  }
  tbody th {
    font-weight: normal;
    color: #52606d;
  }
  tr > :first-child {
    padding-left: 0;
    text-align: left;
  }
</style>`;

const NO_SCRIPT = "default-src 'none'; style-src 'unsafe-inline'";

export interface PageOptions {
  title: string;
  subtitle?: Content;
  body: Content;
  /** The one whose markup is in the body, if any. */
  player?: EmbeddedPlayer;
}

/** A whole HTML document that needs no network, and runs no script but the player. */
export function page({ title, subtitle, body, player }: PageOptions): string {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${player?.policy ?? NO_SCRIPT}" />
        <title>${title}</title>
        ${STYLE}
      </head>
      <body>
        <header>
          <h1>${title}</h1>
          <p>${subtitle}</p>
        </header>
        <main>${body}</main>
        <footer>Written by belief_cbf.</footer>
      </body>
    </html> `.toString();
}

/** A card with a heading, and a sentence on how to read it. */
export function section({ title, note, body }: { title: string; note?: Content; body: Content }): Markup {
  return html`<section>
    <h2>${title}</h2>
    ${note !== undefined && html`<p>${note}</p>`}${body}
  </section>`;
}

export interface Tile {
  label: string;
  value: string;
  detail?: string;
  tone?: "good" | "bad";
}

/** A row of headline figures. */
export function tiles(items: readonly Tile[]): Markup {
  const tile = ({ label, value, detail, tone }: Tile) =>
    html`<div>
      <dt>${label}</dt>
      <dd><strong class="${tone}">${value}</strong><small>${detail}</small></dd>
    </div>`;
  return html`<dl class="tiles">${items.map(tile)}</dl>`;
}

/** Captioned pictures, several abreast. Draw them at `HALF_WIDTH` or `THIRD_WIDTH`. */
export function figures(items: readonly { caption: string; body: Content }[], columns: 2 | 3 = 2): Markup {
  const figure = ({ caption, body }: (typeof items)[number]) =>
    html`<figure>
      <figcaption>${caption}</figcaption>
      ${body}
    </figure>`;
  return html`<div class="figures of-${columns}">${items.map(figure)}</div>`;
}

/** The first cell of each row is its heading. */
export function table(headings: readonly Content[], rows: readonly (readonly Content[])[]): Markup {
  const row = ([first, ...rest]: readonly Content[]) =>
    html`<tr>
      <th scope="row">${first}</th>
      ${rest.map((cell) => html`<td>${cell}</td>`)}
    </tr>`;
  return html`<div class="table">
    <table>
      <thead>
        <tr>
          ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(row)}
      </tbody>
    </table>
  </div>`;
}
