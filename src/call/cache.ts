import { randomUUID } from "node:crypto";
import { COST, type Lease, patienceWithin } from "../backend/budget.js";
import { Cancellation } from "../backend/cancellation.js";
import type { Reply } from "../backend/envelope-sink.js";
import { type Outcome, mayHaveActed } from "../backend/outcome.js";
import type { SoapRequest } from "../backend/transport.js";
import { copyOf } from "../codec/json/packed.js";
import { isLargerThan } from "../codec/json/pieces.js";
import type { ValueObject } from "../codec/json/value.js";
import type { Received } from "../codec/soap/message-reader.js";
import { cached, memoized } from "../collections.js";
import { isList } from "../codec/paths.js";
import type { Plan, Route, Service } from "../mapping/plan.js";
import { digestOf, packInTurns, unpackInTurns } from "../state/records.js";
import { DAY, type Key, type Store } from "../state/store.js";
import { type Response, resultIn } from "./result.js";

/** A reply, and until when it may be used, in milliseconds since 1970. */
interface CachedReply {
  readonly reply: Reply<Received>;
  readonly until?: number;
}

interface Requester {
  /** The caller's, if there is one. */
  readonly id?: string;
  readonly leaving: Cancellation;
  readonly lease: Lease;
}

interface Flight {
  readonly fresh: Promise<CachedReply>;
  readonly cancellation: Cancellation;
  /** The memory lease of the request that began the call. It tells the size of the reply. */
  readonly lease: Lease;
  joined: number;
  waiting: number;
}

const GENERATION_LIFETIME = 24 * DAY;
const MAX_ENTRY_CHARACTERS = 8 * 1024 * 1024;

/** A reply is stale after a write through its mapping, whatever the URL was, and after one to its URL through any mapping. */
const generationKeysOf = memoized(({ name, base, backend }: Service) =>
  [digestOf(name, base), digestOf(backend.url)].map((digest): Key => `cache:generation:${digest}`),
);

/** Stored replies are JSON in one mapping's names, so an edit of the mapping or its contract must change their keys. */
const versionOf = memoized(({ source, backend, contract, documentSchemas }: Service) =>
  digestOf(
    source,
    JSON.stringify(backend),
    ...[contract, ...documentSchemas].flatMap(({ documents }) => documents).map(({ text }) => text),
  ),
);

/**
 * Keeps services' replies under the SOAP request that got them. So whatever can change the request is in the key by
 * construction, and hooks, links and queries still run for each caller. A write invalidates all keys by changing their generation.
 */
export class ReplyCache {
  private readonly flights = new Map<Key, Flight>();
  private isInUse = false;

  constructor(private readonly store: Store) {}

  adopt({ routes }: Plan): void {
    this.isInUse ||= routes.some(({ cache }) => cache);
  }

  /** Clears even when no route here has a cache, since another replica's may. The request does not wait in that case. */
  async clearAfter(write: Outcome<unknown>, service: Service): Promise<void> {
    if (!mayHaveActed(write)) return;
    const cleared = Promise.all(generationKeysOf(service).map((key) => this.store.remove(key)));
    if (this.isInUse) await cleared;
  }

  /** Equal requests in flight share one call, which is cancelled when the last of them leaves. */
  async through(
    route: Route,
    soap: SoapRequest,
    { id: caller, leaving, lease }: Requester,
    send: (cancellation: Cancellation) => Promise<Reply<Received>>,
  ): Promise<CachedReply> {
    const key = await this.keyFor(route, soap, caller).catch(() => undefined);
    if (!key) return { reply: await send(leaving) };
    const flight = cached(this.flights, key, () => {
      const cancellation = new Cancellation();
      const fresh = this.load(key, route, lease, () => send(cancellation));
      return { fresh, cancellation, lease, joined: 0, waiting: 0 };
    });
    const isFirst = flight.joined++ === 0;
    flight.waiting++;
    const removeFlight = (): void => {
      if (this.flights.get(key) === flight) this.flights.delete(key);
    };
    leaving.onCancel((reason) => {
      if (--flight.waiting > 0) return;
      removeFlight();
      flight.cancellation.cancel(reason);
    });
    const { reply, until } = await flight.fresh.finally(removeFlight);
    if (flight.joined === 1) return { reply, until };
    if (!isFirst) await lease.grow(flight.lease.bytes, patienceWithin(route.timeout));
    // A session that this call opened belongs to one caller, however alike the others look.
    return { reply: { message: ownCopyOf(reply.message), headers: isFirst ? reply.headers : {} }, until };
  }

  private async load(key: Key, route: Route, lease: Lease, send: () => Promise<Reply<Received>>): Promise<CachedReply> {
    const text = await this.store.get(key).catch(() => undefined);
    if (text !== undefined) {
      await lease.grow(COST.stored * text.length, patienceWithin(route.timeout));
      const { until, ...response } = await unpackInTurns<Response & { until: number }>(text);
      return { reply: { message: { ...response, departures: [] }, headers: {} }, until };
    }
    const reply = await send();
    const { fault, body, headers, attachments } = reply.message;
    const isMissing = route.result && !isList(route.result) && (resultIn(route, body) ?? null) === null;
    if (fault || (isMissing && !attachments)) return { reply };
    const lifetime = route.cache ?? 0;
    const until = Date.now() + lifetime;
    if (!isLargerThan([body, attachments ?? null], MAX_ENTRY_CHARACTERS))
      await this.store.set(key, await packInTurns({ body, headers, attachments, until }), lifetime).catch(() => {});
    return { reply, until };
  }

  private async keyFor(
    { service, key }: Route,
    { envelope, headers, login }: SoapRequest,
    caller: string | undefined,
  ): Promise<Key> {
    const generations = await Promise.all(generationKeysOf(service).map((each) => this.generationAt(each)));
    const { attributes, body, packed, attachments } = envelope;
    const content = [attributes, envelope.headers, body, JSON.stringify([packed, attachments])];
    const request = [key, caller, JSON.stringify(login ? [headers, login] : headers), ...content];
    return `cache:${digestOf(...generations, versionOf(service), ...request)}`;
  }

  private async generationAt(key: Key): Promise<string> {
    const known = await this.store.get(key);
    if (known !== undefined) return known;
    await this.store.add(key, randomUUID(), GENERATION_LIFETIME);
    return (await this.store.get(key)) ?? randomUUID();
  }
}

/** Hooks change a reply in place, so each request gets its own. */
function ownCopyOf(message: Received): Received {
  const { fault, body, headers } = message;
  const declared = fault?.declared && { ...fault.declared, value: copyOf(fault.declared.value) };
  return {
    ...message,
    body: copyOf(body),
    headers: copyOf(headers) as ValueObject,
    fault: fault && { ...fault, declared },
  };
}
