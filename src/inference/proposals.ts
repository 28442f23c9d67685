import { isList } from "../codec/paths.js";
import type { Method } from "../mapping/routes/pattern.js";
import type { Call } from "./calls.js";
import { childrenOf, isSelf } from "./inputs.js";
import { withoutInterfaceMark } from "./phrase.js";
import type { Resource, Resources, Step } from "./resources.js";
import { type Position, isWholeThing, lineOf, positionOf } from "./position.js";
import { intentOf, isRead } from "./verbs.js";
import { isPlural, kebab } from "./words.js";

export interface Proposal {
  readonly method: Method;
  readonly steps: readonly Step[];
  /** Of two operations that want one route, the lower rank gets it. */
  readonly rank: number;
  /** Set when the path is the address of one of these. */
  readonly item?: Resource;
  readonly creates?: Resource;
}

const WHOLE_NAME = 9;

/** The routes that would suit an operation, best first. The last is its whole name. */
export function proposalsFor(call: Call, resources: Resources): Proposal[] {
  const method = isRead(call.intent) && call.fitsUrl ? "GET" : "POST";
  const plain: Proposal = { method, steps: [kebab(call.words) || "call"], rank: WHOLE_NAME };
  if (call.intent === "act" || call.intent === "ask") {
    const steps = actionSteps(call, resources);
    return steps ? [{ method, steps, rank: 7 }, plain] : [plain];
  }
  if (call.noun.length === 0) return [plain];
  const position = positionOf(call, resources);
  const own =
    method === "GET"
      ? reads(call, position, resources)
      : [...writes(call, position, resources), namedPost(call, position, resources)];
  // /debtors/updated waits for /debtors/{name}, which it would otherwise keep out.
  const least = call.owner.length > 0 && position.parents.length === 0 ? 4 : 0;
  const placed = own.map((each) => ({
    ...each,
    rank: Math.max(each.rank, least),
    steps: [...position.prefix, ...each.steps],
  }));
  return [...placed, plain];
}

const get = (rank: number, ...steps: Step[]): Proposal => ({ method: "GET", steps, rank });

function reads(call: Call, { resource, parents, noun, own, qualifier }: Position, resources: Resources): Proposal[] {
  const many = kebab(resources.many(noun));
  const penalty = (call.intent === "search" ? 2 : 0) + (call.qualifier.length > 0 ? 1 : 0);
  const givesMany = isPlural(noun) || call.intent === "list" || (call.result !== undefined && isList(call.result));
  const isMany = givesMany || call.verb === "search" || call.verb === "find";
  if (qualifier.length > 0) {
    const [key] = call.keys.filter((each) => !parents.some((parent) => parent.key === each));
    const isLookup = !givesMany && qualifier[0] === "by" && childrenOf(call.holder).length === parents.length + 1;
    const tail = key && isLookup ? [{ resource, key }] : [];
    return [
      get(4, many, kebab(qualifier), ...tail),
      get(5, kebab([...(isMany ? resources.many(noun) : noun), ...qualifier]), ...tail),
    ];
  }
  if (own) return [{ ...get(penalty, ...own), item: resource }, get(5, ...own, call.verb)];
  if (parents.length > 0 && isWholeThing(noun))
    return [{ ...get(3), item: parents.at(-1)?.resource }, get(4, kebab(noun))];
  if (!isMany) return [get(1 + penalty, kebab(noun)), get(5, kebab([call.verb, ...noun]))];
  const listWord = call.words.includes("all") ? "all" : "list";
  const alternative = call.intent === "search" ? call.verb : listWord;
  return [get(1 + penalty + (isPlural(noun) || call.intent === "list" ? 0 : 1), many), get(5, many, alternative)];
}

function writes(call: Call, { resource, parents, noun, own, qualifier }: Position, resources: Resources): Proposal[] {
  const { intent } = call;
  const rank = call.qualifier.length > 0 ? 1 : 0;
  if (qualifier.length > 0) return [];
  if (intent === "create")
    return [
      { method: "POST", rank: 1 + rank + +isPlural(noun), steps: [kebab(resources.many(noun))], creates: resource },
    ];
  if (intent !== "update" && !(intent === "delete" && call.fitsUrl)) return [];
  const method = intent === "delete" ? "DELETE" : "PUT";
  if (own) return [{ method, rank, steps: own, item: resource }];
  const part: Proposal = { method, rank: 4, steps: [kebab(noun)] };
  if (parents.length === 0) return method === "PUT" && resources.isSingleton(call) ? [part] : [];
  // With another input to say which, DeleteTag(bookId, text) is not about "the" tag of a book.
  if (method === "DELETE") return childrenOf(call.holder).length === parents.length && !isPlural(noun) ? [part] : [];
  if (isWholeThing(noun)) return [{ method, rank: 3, steps: [] }, part];
  const replacesAll = /^(set|put|replace)$/.test(call.verb);
  return replacesAll || !(isPlural(noun) || resources.isCollection(resource)) ? [part] : [];
}

/** `POST /books/search`, for what no method says or a URL cannot hold. */
function namedPost(call: Call, { resource, noun, own, qualifier }: Position, resources: Resources): Proposal {
  const isOne = /^(get|update)$/.test(call.intent) && !resources.isCollection(resource);
  const steps = [...(own ?? [kebab(isOne ? noun : resources.many(noun))]), kebab([call.verb, ...qualifier])];
  return { method: "POST", rank: 6, steps, creates: call.intent === "create" ? resource : undefined };
}

/** `BorrowBook(bookId)`, `BookBorrow(bookId)` and `Book_Borrow(id)` all act on a book. */
function actionSteps(call: Call, resources: Resources): Step[] | undefined {
  const { words, keys } = call;
  const startsWithNoun = !intentOf(words[0]) && words.length > 2 && resources.find(words.slice(0, 1)) !== undefined;
  for (let length = words.length - 1; length > 0; length--) {
    const verbFirst = [words.slice(1, length + 1), [...words.slice(0, 1), ...words.slice(length + 1)]];
    const nounFirst = [withoutInterfaceMark(words.slice(0, length)), words.slice(length)];
    for (const [noun = [], rest = []] of startsWithNoun ? [nounFirst] : [verbFirst, nounFirst]) {
      const known = resources.find(noun);
      const key =
        (known && (resources.keyAmong(known, keys) ?? keys.find(isSelf))) ??
        keys.find((each) => each.words.join("") === `${noun.join("")}id`);
      if (key && !isPlural(noun) && !rest.includes("id")) {
        const line = lineOf({ resource: resources.named(noun), key }, resources.references(call), resources);
        return [...line.flatMap((each) => resources.stepsTo(each)), kebab(rest)];
      }
      if (known && rest.length === 1 && !/^(is|has)$/.test(kebab(rest)) && resources.isCollection(known))
        return [kebab(resources.many(known.noun)), kebab(rest)];
    }
  }
  return undefined;
}
