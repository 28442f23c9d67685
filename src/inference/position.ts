import type { Call } from "./calls.js";
import { isSelf } from "./inputs.js";
import { keyOf } from "./keys.js";
import { CONJUNCTIONS } from "./phrase.js";
import type { Reference, Resource, Resources, Step } from "./resources.js";
import { type Words, after, identityOf, isPlural, kebab } from "./words.js";

/** Where an operation's noun stands among the resources. */
export interface Position {
  readonly resource: Resource;
  /** Outermost first. */
  readonly parents: readonly Reference[];
  /** The steps that lead through the parents. */
  readonly prefix: readonly Step[];
  /** The noun, less what the parents already say. */
  readonly noun: Words;
  /** The steps from there to one item, when an input says which. */
  readonly own?: readonly Step[];
  /** What the path does not yet say of the name's qualifier. */
  readonly qualifier: Words;
}

const MAX_PARENTS = 3;

/** The details of a book are the book. */
export const isWholeThing = (noun: Words): boolean => /^(details?|info|information|data)$/.test(kebab(noun));

export function positionOf(call: Call, resources: Resources): Position {
  const resource = resources.named([...call.owner, ...call.noun]);
  const owner = ownerOf(call, resources);
  const candidate = call.intent === "create" ? undefined : resources.ownKey(call);
  const key = candidate === owner?.key ? undefined : candidate;
  const own = key && { resource, key };
  const others = resources.references(call, resource).filter((each) => each.key !== key && each.key !== owner?.key);
  const named = others.find((each) => names(call.qualifier, each));
  const wanted = key ? (resources.parentsOf(resource, others) ?? others) : others.filter((each) => scopes(call, each));
  const nearest = owner ?? named ?? innermost(wanted, resources);
  const parents = nearest ? lineOf(nearest, others, resources) : [];
  const rest = nearest && after(call.noun, nearest.resource.identity);
  const noun = rest?.length && !CONJUNCTIONS.has(rest[0] ?? "") ? rest : call.noun;
  const isSaid = [...parents, ...(own ? [own] : [])].some((each) => names(call.qualifier, each));
  const area = !owner && call.owner.length > 0 ? [areaOf(call.owner, resources)] : [];
  return {
    resource,
    parents,
    prefix: [...area, ...parents.flatMap((parent) => resources.stepsTo(parent))],
    noun,
    own: own && resources.stepsTo(own, noun),
    qualifier: isSaid ? [] : call.qualifier,
  };
}

function areaOf(owner: Words, resources: Resources): string {
  return kebab(resources.isCollection(resources.named(owner)) ? resources.many(owner) : owner);
}

/** The book of `Book_GetCover(id)` and of `GetBookCover(bookId)`. */
function ownerOf({ owner, noun, keys }: Call, resources: Resources): Reference | undefined {
  if (owner.length > 0) {
    const key = keys.find(isSelf) ?? keyOf(owner, keys);
    return key && { resource: resources.named(owner), key };
  }
  const ids = keys.filter(({ words }) => /.id$/.test(words.join("")) && !/^[gu]uid$/.test(words.join()));
  for (let length = noun.length - 1; length > 0; length--) {
    const leading = noun.slice(0, length);
    const key = keyOf(leading, isWholeThing(noun.slice(length)) ? keys : ids);
    if (key && !isPlural(leading) && !CONJUNCTIONS.has(noun[length] ?? ""))
      return { resource: resources.named(leading), key };
  }
  return undefined;
}

/** Whether "by customer" or "by id" means this reference. */
function names(qualifier: Words, { resource, key }: Reference): boolean {
  const object = qualifier.slice(1);
  const isKey = key.words.join("").endsWith(object.join("")) && (qualifier[0] === "by" || object.length > 1);
  return object.length > 0 && (isKey || identityOf(object) === resource.identity);
}

/** A search's inputs are filters, and so is a number that may be null: a path would make them compulsory. */
function scopes({ intent }: Call, { key }: Reference): boolean {
  return (intent !== "search" || key.place.required) && !(key.isNumber && key.place.slot.declaration.nillable);
}

function innermost(references: readonly Reference[], resources: Resources, room = MAX_PARENTS): Reference | undefined {
  const depth = (each: Reference): number => lineOf(each, references, resources, room).length;
  return references.length < 2 ? references[0] : references.toSorted((a, b) => depth(b) - depth(a))[0];
}

/** The reference, after those that it is nested in. */
export function lineOf(
  last: Reference,
  among: readonly Reference[],
  resources: Resources,
  room = MAX_PARENTS,
): Reference[] {
  const others = among.filter(({ resource, key }) => resource !== last.resource && key !== last.key);
  if (room === 1 || others.length === 0) return [last];
  const parent = innermost(resources.parentsOf(last.resource, others) ?? [], resources, room - 1);
  return [...(parent ? lineOf(parent, others, resources, room - 1) : []), last];
}
