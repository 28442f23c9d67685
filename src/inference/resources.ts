import { cached, groupBy } from "../collections.js";
import type { Call } from "./calls.js";
import { type Key, childrenOf, isSelf, keyAt, nameOf } from "./inputs.js";
import { KEY_ENDINGS, endingOf, keyOf, prefixedKey, spelling } from "./keys.js";
import { CONJUNCTIONS } from "./phrase.js";
import type { Intent } from "./verbs.js";
import { type Words, identityOf, isPlural, kebab, plural, singular, wordsOf } from "./words.js";

/** A kind of thing that operations are about. */
export interface Resource {
  readonly identity: string;
  readonly noun: Words;
}

/** A resource, and the input that says which one. */
export interface Reference {
  readonly resource: Resource;
  readonly key: Key;
}

/** A fixed step of a path, or a placeholder. */
export type Step = string | Reference;

/** A read shows best which inputs it takes to find a thing, then a delete. */
const WORTH_AS_FINDER: Partial<Record<Intent, number>> = { get: 4, delete: 2 };

/** The resources of one port, their keys, and which is nested in which. */
export class Resources {
  private readonly all = new Map<string, Resource>();
  private readonly byIdentity = new Map<string, Resource>();
  private readonly byKeyName = new Map<string, Resource>();
  private readonly callsByNoun: ReadonlyMap<string, readonly Call[]>;
  /** For each resource, the operation whose inputs show best what it takes to find one. */
  private readonly finders = new Map<Resource, { call: Call; key: Key }>();

  constructor(
    calls: readonly Call[],
    private readonly hasPlural: (word: string) => boolean,
  ) {
    const about = calls.filter(({ intent, noun }) => intent !== "act" && intent !== "ask" && noun.length > 0);
    this.callsByNoun = groupBy(about, ({ owner, noun }) => identityOf([...owner, ...noun]));
    for (const { owner, noun } of about) {
      const resource = this.named(owner.length > 0 ? owner : noun);
      cached(this.byIdentity, resource.identity, () => resource);
    }
    const worth = ({ intent, noun, keys }: Call): number =>
      (WORTH_AS_FINDER[intent] ?? 0) + (endingOf(keyOf(noun, keys)) === "id" ? 1 : 0);
    const finding = about.filter(({ owner, intent }) => owner.length === 0 && intent !== "create");
    for (const call of finding.sort((a, b) => worth(b) - worth(a))) {
      const key = this.ownKey(call);
      if (!key) continue;
      const resource = this.named(call.noun);
      if (call.qualifier.length === 0 || spelling({ words: call.qualifier }) === "byid")
        cached(this.finders, resource, () => ({ call, key }));
      const isSpecific = !KEY_ENDINGS.includes(spelling(key));
      if (isSpecific && !this.byStem(key)) cached(this.byKeyName, spelling(key), () => resource);
      else if (isSpecific && this.byStem(key) === resource) this.byKeyName.set(spelling(key), resource);
    }
  }

  /** The same object for the same noun, whether or not `find` knows it. */
  named(noun: Words): Resource {
    const identity = identityOf(noun);
    return cached(this.all, identity, () => ({ identity, noun: singular(noun) }));
  }

  /** The name of a collection of these. */
  many(noun: Words): Words {
    const many = plural(noun);
    return noun.every((word, index) => word === many[index] || this.hasPlural(word)) ? many : noun;
  }

  find(noun: Words): Resource | undefined {
    return this.byIdentity.get(identityOf(noun));
  }

  /** The input that says which of its noun an operation means. */
  ownKey(call: Call): Key | undefined {
    const { noun, keys, intent } = call;
    if (isPlural(noun) || intent === "list" || noun.some((word) => CONJUNCTIONS.has(word))) return undefined;
    const key = keyOf(noun, keys) ?? this.sharedKey(call);
    return key ?? (intent === "update" ? this.keyInBody(call) : undefined) ?? prefixedKey(noun, keys);
  }

  /** The best of these members as a key of the resource. */
  keyAmong(resource: Resource, keys: readonly Key[]): Key | undefined {
    const known = this.finders.get(resource)?.key;
    if (!known) return keyOf(resource.noun, keys);
    // A book that is found by its id is not found by its number.
    const alike = keys.filter((key) => endingOf(key) === endingOf(known));
    return (
      alike.find((key) => spelling(key) === spelling(known)) ??
      keyOf(resource.noun, alike) ??
      alike.find((key) => spelling(key) === endingOf(known))
    );
  }

  /** The steps to a resource. A second kind of key gets a path of its own: `/books/by-isbn/{isbn}`. */
  stepsTo(reference: Reference, noun: Words = reference.resource.noun): Step[] {
    const { resource, key } = reference;
    const known = this.finders.get(resource)?.key;
    const isUsual = !known || endingOf(known) === endingOf(key) || isSelf(key);
    return [kebab(this.many(noun)), ...(isUsual ? [] : [`by-${key.words.at(-1)}`]), reference];
  }

  /** The other resources whose keys are among an operation's inputs. */
  references({ keys }: Call, own?: Resource): Reference[] {
    return keys.flatMap((key) => {
      const resource = this.byKeyName.get(spelling(key)) ?? this.byStem(key, true);
      return resource && resource !== own ? { resource, key } : [];
    });
  }

  /** Those of the references that it takes to find the resource. Undefined when no operation shows that. */
  parentsOf(resource: Resource, among: readonly Reference[]): Reference[] | undefined {
    const finder = this.finders.get(resource);
    const needed = finder && this.references(finder.call, resource);
    return needed && among.filter((each) => needed.some((other) => other.resource === each.resource));
  }

  /** Whether there are several of it: some operation lists, creates or picks one. */
  isCollection(resource: Resource): boolean {
    const calls = this.callsByNoun.get(resource.identity) ?? [];
    return (
      this.finders.has(resource) ||
      calls.some(({ intent, noun }) => intent === "list" || intent === "create" || isPlural(noun))
    );
  }

  /** Whether an operation reads this noun with no input at all. */
  isSingleton({ owner, noun }: Call): boolean {
    const calls = this.callsByNoun.get(identityOf([...owner, ...noun])) ?? [];
    return calls.some(
      (other) => other.intent === "get" && other.noun.join() === noun.join() && childrenOf(other.holder).length === 0,
    );
  }

  private byStem(key: Key, mustBeItsKey = false): Resource | undefined {
    const ending = KEY_ENDINGS.find((each) => spelling(key).endsWith(each));
    const resource = ending ? this.byIdentity.get(spelling(key).slice(0, -ending.length)) : undefined;
    if (!resource || !mustBeItsKey) return resource;
    return (this.finders.has(resource) ? this.keyAmong(resource, [key]) : ending === "id") ? resource : undefined;
  }

  /** An input of any name is a key when it alone is enough both to get a thing and to delete it. */
  private sharedKey({ owner, noun, keys }: Call): Key | undefined {
    const calls = this.callsByNoun.get(identityOf([...owner, ...noun])) ?? [];
    const isEnoughTo = (intent: string, key: Key): boolean =>
      calls.some(
        (other) =>
          other.intent === intent &&
          other.qualifier.length === 0 &&
          childrenOf(other.holder).length === 1 &&
          other.keys.some((each) => spelling(each) === spelling(key)),
      );
    return keys.find((key) => isEnoughTo("get", key) && isEnoughTo("delete", key) && !this.byStem(key));
  }

  /** `book.id`, for an update that takes the whole book. */
  private keyInBody({ noun, holder }: Call): Key | undefined {
    const resource = this.named(noun);
    const objects = childrenOf(holder).filter(({ slot, repeated }) => slot.shape.hasMembers && !repeated);
    const isTheThing = (name = ""): boolean => {
      const identity = identityOf(wordsOf(name).filter((word) => !/^(data|dto|info|type|details)$/.test(word)));
      return identity !== "" && resource.identity.endsWith(identity);
    };
    const body =
      objects.find((place) => isTheThing(nameOf(place)) || isTheThing(place.slot.type.name?.local)) ??
      (objects.length === 1 && this.finders.has(resource) ? objects[0] : undefined);
    const members = body ? childrenOf(body).flatMap((place) => keyAt(place) ?? []) : [];
    return this.keyAmong(resource, members);
  }
}
