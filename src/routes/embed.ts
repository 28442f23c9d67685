import { unescape } from "node:querystring";
import type { Guard } from "../auth/guard.js";
import { patienceWithin } from "../backend/budget.js";
import { afterWrite } from "../call/answer-builder.js";
import { templateTexts } from "../call/result.js";
import { repoint } from "../codec/json/cycles.js";
import { copyOf, itemsOf } from "../codec/json/packed.js";
import { type Value, type ValueObject, isObject, put, setAt, toPointer } from "../codec/json/value.js";
import { membersAt } from "../codec/paths.js";
import { cached } from "../collections.js";
import { RinseError, isKind } from "../errors.js";
import { jsonContent, lengthOf } from "../formats/content.js";
import { statusOf } from "../formats/statuses.js";
import type { Link, Route } from "../mapping/plan.js";
import { type RequestContext, textsOf } from "../mapping/sources.js";
import { isDue } from "../pace.js";
import { type Work, inTurns } from "../turns.js";
import { mayFollow } from "./links.js";
import { ReadGroup } from "./read-group.js";
import type { IncomingRequest, ReadOrigin, RouteReader } from "./request.js";

/** For one request, with the embeds of its embeds. */
const MAX_READS_AT_ONCE = 8;

/** One answer to get, and the members that it becomes. */
interface Read {
  readonly target: Route;
  readonly path: readonly string[];
  readonly uses: { readonly item: ValueObject; readonly name: string; readonly pointer: string }[];
}

/** Adds other routes' answers to a route's result. */
export class Embedder {
  constructor(
    private readonly guard: Guard,
    private readonly read: RouteReader,
  ) {}

  /** Gives the result with `embeds` in it, or in each of its items. The route's timeout counts from `start`. */
  async embed(route: Route, result: Value, from: ReadOrigin, start: number, embeds = route.embeds): Promise<Value> {
    const allowed = embeds.filter(({ target }) => target && this.mayRead(target, from));
    if (allowed.length === 0) return result;
    const { whole, reads } = await inTurns(readsFor(result, allowed, from.context.path));
    const { incoming, context } = from;
    // The answer to a write with a key is kept for the caller's next try.
    const isKept = route.method !== "GET" && context.headers["idempotency-key"] !== undefined;
    const group = new ReadGroup(incoming, isKept ? undefined : incoming.untilCallerLeaves());
    const allowance = from.readsAtOnce ?? MAX_READS_AT_ONCE;
    const width = Math.min(allowance, reads.length);
    const origin: ReadOrigin = {
      incoming: group.incoming,
      // An embed is filled like a link, which has no query.
      context: { ...context, query: {} },
      isEmbed: true,
      mayUseCache: from.mayUseCache ?? true,
      readsAtOnce: Math.floor(allowance / width),
    };
    const tasks = reads.map((read) => async () => place(await this.valueOf(read, origin), read, incoming));
    const late = new RinseError("timeout", `The service did not answer within ${route.timeout} ms.`);
    try {
      await group.run(tasks, width, start + route.timeout - performance.now(), late);
      return whole;
    } catch (error) {
      if (route.method === "GET") throw error;
      throw afterWrite(
        error instanceof RinseError ? error : new RinseError("internal", "An embed failed.", { cause: error }),
      );
    }
  }

  private mayRead(target: Route, { incoming, context }: ReadOrigin): boolean {
    try {
      for (const source of target.inputs.sources) if (source.kind === "user") textsOf(source, context);
    } catch (error) {
      if (isKind(error, "forbidden")) return false;
      throw error;
    }
    return mayFollow(target, incoming, this.guard);
  }

  private async valueOf({ target, path }: Read, origin: ReadOrigin): Promise<Value> {
    try {
      return (await this.read(target, path, origin)).value ?? null;
    } catch (error) {
      if (error instanceof RinseError && statusOf(error) === 404) return null;
      if (!isKind(error, "invalid-input")) throw error;
      // The invalid inputs belong to the embed's request, so the caller is not to blame.
      throw new RinseError("bad-reply", `${target.key} could not be embedded. ${error.message}.`);
    }
  }
}

/** Equal targets are read once. An item that cannot fill a path gets no member, as it gets no link. */
function* readsFor(
  result: Value,
  embeds: readonly Link[],
  own: RequestContext["path"],
): Work<{ whole: Value; reads: Read[] }> {
  const reads = new Map<string, Read>();
  const items: Value[] = [];
  const isList = Array.isArray(result);
  for (const item of isList ? itemsOf(result) : [result]) {
    for (const { name, template, target } of embeds) {
      const texts = templateTexts(template, item, own);
      if (!texts || !target || !isObject(item) || item.$ref !== undefined) continue;
      const path = placeholdersOf(target, template.pattern.shape, texts);
      const key = JSON.stringify([target.pattern.shape, path]);
      const pointer = toPointer(isList ? [items.length, name] : [name]);
      cached(reads, key, (): Read => ({ target, path, uses: [] })).uses.push({ item, name, pointer });
      // The order of the members, and so the ETag, must not depend on which answer comes first.
      put(item, name, null);
    }
    items.push(item);
    if (isDue()) yield;
  }
  return { whole: isList ? items : result, reads: [...reads.values()] };
}

/** The values of the target's placeholders. One of them may match a path segment that is a literal in the embed. */
function placeholdersOf({ pattern }: Route, shape: string, texts: readonly string[]): string[] {
  const [steps, rest] = [pattern.shape.split("/"), [...texts]];
  return shape.split("/").flatMap((step, index) => {
    if (step === steps[index]) return rest.splice(0, step.split("{}").length - 1);
    return unescape(step).replaceAll("{}", () => rest.shift() ?? "");
  });
}

async function place(value: Value, { target, uses }: Read, { lease }: IncomingRequest): Promise<void> {
  const json = [await jsonContent(value)].flat();
  // The call has counted the value once, but the answer holds it for each use.
  const size = json.reduce((sum, piece) => sum + lengthOf(piece), 0);
  if (uses.length > 1) await lease.grow(size * (uses.length - 1), patienceWithin(target.timeout));
  const hasCycles = json.some((piece) => piece.includes('"$ref"'));
  for (const { item, name, pointer } of uses) {
    const own = hasCycles ? copyOf(value) : value;
    if (hasCycles) repoint(own, "#", `#${pointer}`);
    put(item, name, own);
  }
}

/** Callers may write back what they have read, so what a GET of the same path embeds is passed over, as `_links` is. */
export function dropEmbedded(body: Value | undefined, { inputs }: Route, incoming: IncomingRequest): void {
  if (!inputs.body?.slot.shape.hasMembers || !isObject(body)) return;
  for (const { name } of incoming.routeForGet()?.route.embeds ?? [])
    if (!membersAt(inputs.body, true).some(({ key }) => key === name)) setAt(body, [name], undefined);
}
