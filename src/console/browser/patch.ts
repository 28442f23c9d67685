/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import { type Child, type ViewNode, attributesOf } from "../views/node.js";

const SVG = "http://www.w3.org/2000/svg";

/** Makes an element's content match a view. Nodes that stay are kept, and with them focus, selection and scrolling. */
export function patch(parent: Element, children: readonly Child[]): void {
  const keyed = new Map<string, ChildNode>();
  const others: ChildNode[] = [];
  for (const node of parent.childNodes) {
    const key = node instanceof Element ? node.getAttribute("data-key") : null;
    if (key === null || keyed.has(key)) others.push(node);
    else keyed.set(key, node);
  }
  let position = 0;
  const nodes = children.map((child) => {
    if (typeof child !== "object") return textFor(child || "", others[position++]);
    const key = child.attributes["data-key"];
    const old = key === undefined ? others[position++] : keyed.get(String(key));
    keyed.delete(String(key));
    return elementFor(child, old, parent);
  });
  const wanted = new Set<Node>(nodes);
  for (const node of [...parent.childNodes]) if (!wanted.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** What is left out becomes an empty text, so that its siblings keep their places. */
function textFor(text: string, old: Node | undefined): Node {
  if (!(old instanceof Text)) return new Text(text);
  if (old.data !== text) old.data = text;
  return old;
}

function elementFor(view: ViewNode, old: Node | undefined, parent: Element): Element {
  const namespace = view.tag === "svg" ? SVG : parent.namespaceURI;
  const element =
    old instanceof Element && old.localName === view.tag ? old : document.createElementNS(namespace, view.tag);
  const attributes = new Map(attributesOf(view));
  // Whether something is open is the reader's choice.
  for (const name of element.getAttributeNames())
    if (!attributes.has(name) && name !== "open") element.removeAttribute(name);
  for (const [name, value] of attributes) if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  patch(element, view.children);
  showValue(element, attributes);
  return element;
}

/** Once a control has been used, it no longer follows its attributes. */
function showValue(element: Element, attributes: ReadonlyMap<string, string>): void {
  if (element instanceof HTMLInputElement) {
    const value = attributes.get("value");
    if (value !== undefined && element.value !== value) element.value = value;
    element.checked = attributes.has("checked");
  } else if (element instanceof HTMLSelectElement) {
    const chosen = [...element.options].find((option) => option.defaultSelected);
    if (chosen && !chosen.selected) chosen.selected = true;
  }
}
