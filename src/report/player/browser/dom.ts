/** An element with these attributes. A string among its children is always text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Leaves the same text alone, so that it stays selected and is not read out again. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export function addStyle(rules: string): void {
  document.head.append(element("style", {}, rules));
}

/** `label` is for a button whose text is only a sign. */
export function button(text: string, act: () => void, label?: string): HTMLButtonElement {
  const made = element("button", { type: "button", ...(label && { "aria-label": label, title: label }) }, text);
  made.addEventListener("click", act);
  return made;
}

/** A list to choose from, which hides while there is no choice. */
export class Choice {
  readonly element: HTMLSelectElement;

  constructor(label: string, choose: (index: number) => void) {
    this.element = element("select", { "aria-label": label, hidden: "" });
    this.element.addEventListener("change", () => {
      choose(this.element.selectedIndex);
    });
  }

  offer(names: readonly string[], chosen: number): void {
    this.element.replaceChildren(...names.map((name) => element("option", {}, name)));
    this.element.selectedIndex = chosen;
    this.element.hidden = names.length < 2;
  }
}
