import { type Api, type Operation, isLinkTo, linkTo } from "./api.js";
import { element } from "./dom.js";
import { disclosure, methodBadge, paged, prose } from "./widgets.js";

/** Up to this many operations are all listed at first. */
const FEW_OPERATIONS = 60;

type Group = readonly [tag: string, operations: readonly Operation[]];

function groupsOf({ operations }: Api): Group[] {
  const groups = new Map<string, Operation[]>();
  for (const operation of operations)
    for (const tag of operation.tags) groups.set(tag, [...(groups.get(tag) ?? []), operation]);
  return [...groups].sort(([one], [other]) => one.localeCompare(other));
}

function operationLink(operation: Operation): HTMLElement {
  const { method, path, id, summary = id } = operation;
  const ariaCurrent = isLinkTo(location.hash, operation) ? "page" : null;
  return element(
    "a",
    { className: "operation", href: linkTo(operation), title: `${summary}\n${path}`, ariaCurrent },
    methodBadge(method),
    element("span", {}, summary),
    element("code", {}, path),
  );
}

/** The operations that have every word. Those that have them in their name or path come first. */
function search(operations: readonly Operation[], query: string): Operation[] {
  const words = query.toLowerCase().split(/\s+/);
  const hasAll = (...texts: (string | undefined)[]): boolean => {
    const text = texts.join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  };
  const found = [
    operations.filter(({ id, path }) => [id, path].some((text) => text.toLowerCase() === words.join(" "))),
    operations.filter(({ method, path, id, summary }) => hasAll(method, path, id, summary)),
    operations.filter((each) => hasAll(each.method, each.path, each.id, each.summary, each.description, ...each.tags)),
  ];
  return [...new Set(found.flat())];
}

function groupList(api: Api): HTMLElement {
  const groups = groupsOf(api);
  const currentIn = ([, operations]: Group): number => operations.findIndex((each) => isLinkTo(location.hash, each));
  const groupView = (group: Group): HTMLElement => {
    const [[tag, operations], current] = [group, currentIn(group)];
    return disclosure(
      [element("span", {}, tag), element("span", { className: "count" }, String(operations.length))],
      () => [paged(operations, operationLink, current + 1)],
      current >= 0 || api.operations.length <= FEW_OPERATIONS,
    );
  };
  return paged(groups, groupView, groups.findIndex((group) => currentIn(group) >= 0) + 1);
}

/** The operations by tag, or those that the search box finds. */
export function showNavigation(api: Api, list: HTMLElement, box: HTMLInputElement): void {
  const query = box.value.trim();
  const found = query ? search(api.operations, query) : [];
  const count = element("p", { className: "count", role: "status" }, `${found.length} of ${api.operations.length}`);
  list.replaceChildren(...(query ? [count, paged(found, operationLink)] : [groupList(api)]));
  list.scrollTop = 0;
  if (!query) markCurrent(list);
}

/** Marks the link to the operation that is shown, and says whether the list has it. */
export function markCurrent(list: HTMLElement): boolean {
  for (const link of list.querySelectorAll("a")) link.ariaCurrent = link.hash === location.hash ? "page" : null;
  const current = list.querySelector("[aria-current]");
  current?.scrollIntoView({ block: "nearest" });
  return current !== null;
}

/** The first page: what the API is, and its operations by tag. */
export function overview(api: Api): HTMLElement {
  const { info, tags = [] } = api.document;
  const groupView = ([tag, operations]: Group): HTMLElement =>
    disclosure(
      [element("span", {}, tag), element("span", { className: "count" }, String(operations.length))],
      () => [prose(tags.find(({ name }) => name === tag)?.description), paged(operations, operationLink)],
      api.operations.length <= FEW_OPERATIONS,
    );
  const { length } = api.operations;
  return element(
    "article",
    { className: "overview" },
    element("h1", {}, info.title),
    element("p", { className: "type" }, `Version ${info.version}, ${length} operation${length === 1 ? "" : "s"}`),
    prose(info.description),
    paged(groupsOf(api), groupView),
  );
}
