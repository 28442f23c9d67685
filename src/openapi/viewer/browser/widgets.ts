import { type Child, element } from "./dom.js";

const PAGE_SIZE = 200;

/** A description as text. Only `code` is set apart. */
export function prose(text: string | undefined): HTMLElement | undefined {
  if (!text) return undefined;
  const pieces = text.trim().split(/`([^`\n]+)`/);
  const children = pieces.map((piece, index) => (index % 2 ? element("code", {}, piece) : piece));
  return element("p", { className: "prose" }, ...children);
}

export const methodBadge = (method: string): HTMLElement =>
  element("span", { className: `method ${method.toLowerCase()}` }, method);

export const statusBadge = (status: string): HTMLElement =>
  element("span", { className: `status status-${status.charAt(0)}xx` }, status);

/** Its content is made when it is first opened, which is what lets a schema be endless. */
export function disclosure(summary: Child[], content: () => Child[], isOpen = false): HTMLDetailsElement {
  const details = element("details", { open: isOpen }, element("summary", {}, ...summary));
  const fill = (): void => details.append(element("div", { className: "content" }, ...content()));
  if (isOpen) fill();
  else details.addEventListener("toggle", fill, { once: true });
  return details;
}

/** The first items of a list, and a button for the next ones. `atLeast` says how many must be among the first. */
export function paged<Item>(items: readonly Item[], render: (item: Item) => Node, atLeast = 0): HTMLElement {
  const more = element("button", { type: "button", className: "more" });
  const list = element("div", {}, more);
  let shown = 0;
  const showMore = (): void => {
    const end = Math.max(shown + PAGE_SIZE, atLeast);
    more.before(...items.slice(shown, end).map(render));
    shown = end;
    if (shown >= items.length) more.remove();
    else more.textContent = `Show more (${items.length - shown} left)`;
  };
  more.addEventListener("click", showMore);
  showMore();
  return list;
}

/** A list to choose from. `onChoice` is called for the first choice at once. */
export function chooser<Choice>(
  label: string,
  choices: readonly (readonly [string, Choice])[],
  onChoice: (choice: Choice) => void,
): HTMLElement {
  const select = element("select", { ariaLabel: label });
  for (const [name] of choices) select.append(element("option", {}, name));
  const choose = (): void => {
    const chosen = choices[select.selectedIndex];
    if (chosen) onChoice(chosen[1]);
  };
  select.addEventListener("change", choose);
  choose();
  return element("label", { className: "chooser", hidden: choices.length < 2 }, label, select);
}
