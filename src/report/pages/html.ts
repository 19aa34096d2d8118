import escapeHtml from "escape-html";

export type Content = Markup | string | number | false | undefined | readonly Content[];

/** HTML or SVG. Only `html` makes it, so a user's text can reach a page only as text. */
class Markup {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  toString(): string {
    return this.#source;
  }
}
export type { Markup };

/** A template in which every string is escaped. Lists are joined; false and undefined leave nothing. */
export function html(literals: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(literals.map((literal, i) => literal + render(contents[i])).join(""));
}

/** The same, under a name that keeps formatters from reflowing text elements. */
export const svg = html;

/** Data for a script to read. No text in it can end the element. */
export function jsonScript(id: string, data: unknown): Markup {
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return new Markup(`<script type="application/json" id="${escapeHtml(id)}">${json}</script>`);
}

/** Only for code of ours, which is put in as it is. */
export function ownScript(source: string): Markup {
  return new Markup(`<script>${source}</script>`);
}

// oxlint-disable-next-line no-control-regex -- XML has no way to hold these.
const CONTROL_CHARACTERS = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g;

function render(content: Content): string {
  if (content === false || content === undefined) return "";
  if (content instanceof Markup) return content.toString();
  if (typeof content === "object") return content.map(render).join("");
  return escapeHtml(String(content)).replace(CONTROL_CHARACTERS, "\ufffd");
}
