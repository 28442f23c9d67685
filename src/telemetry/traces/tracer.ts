import type { Headers } from "../../backend/transport.js";
import type { Value } from "../../codec/json/value.js";
import { RinseError, messageOf } from "../../errors.js";
import { callerSecretsOf, secretSourceNames } from "../../mapping/caller-login.js";
import type { Route } from "../../mapping/plan.js";
import { bodyName } from "../../mapping/routes/body.js";
import type { Work } from "../../turns.js";
import { Redaction, areTooMany, searchable } from "../redaction.js";
import type { RequestRecord } from "../request-record.js";
import { HIDDEN, type Scrubber } from "../scrubber.js";
import { Capture, type ExchangeCapture } from "./capture.js";
import { Mask } from "./mask.js";
import { shownJson, shownXml } from "./messages.js";
import type { TraceStore } from "./store.js";
import type { ShownExchange, ShownMessage, Trace } from "./trace.js";

const LONGEST_TEXT = 2000;

/** A request or a job that has ended. */
export interface Ended {
  readonly id: string;
  readonly ms: number;
  readonly method: string;
  /** As it came, with its query. */
  readonly path: string;
  readonly query: string;
  readonly template: string;
  readonly route?: Route;
  readonly caller?: string;
  readonly headers: Headers;
  readonly record: RequestRecord;
  /** The caller's secrets that only the envelope still has. */
  readonly hidden?: readonly string[];
  readonly status: number;
  readonly responseHeaders: Headers;
}

const tenths = (ms: number): number => Math.round(ms * 10) / 10;

/** Makes traces of what was captured, redacted like the log, and keeps them. */
export class Tracer {
  constructor(
    private readonly store: TraceStore,
    private readonly scrubber: Scrubber,
    /** The names of `log.redact`. */
    private readonly redact: readonly string[],
  ) {}

  capture(): Capture {
    return new Capture(this.store.bodyLength);
  }

  *keep(ended: Ended): Work<void> {
    const { id, ms, method, template, route, caller, record, status } = ended;
    const { bodyLength } = this.store;
    const { mask, isComplete } = yield* this.maskFor(ended);
    const text = (given: string): string => (isComplete ? mask.scrubber.text(given).slice(0, LONGEST_TEXT) : HIDDEN);
    const json = (value: Value | undefined, name?: string): Partial<ShownMessage> =>
      value === undefined || !isComplete ? {} : shownJson(value, name, mask, bodyLength);
    const exchanges: ShownExchange[] = [];
    for (const exchange of record.capture?.exchanges ?? []) {
      exchanges.push(this.shown(exchange, text, isComplete ? mask : undefined));
      yield;
    }
    const { error, answer } = record;
    const cause = error instanceof RinseError ? error.details.internal : undefined;
    this.store.add({
      id,
      at: new Date(Date.now() - ms).toISOString(),
      ms: tenths(ms),
      route: `${method} ${template}`,
      caller,
      status,
      error: error === undefined ? undefined : text(messageOf(error)),
      cause: cause && text(cause),
      request: {
        method,
        target: text(targetOf(ended, mask)),
        headers: mask.headers(ended.headers),
        ...json(record.logged?.excerpt, route && bodyName(route.inputs)),
      },
      exchanges,
      notes: [...(record.capture?.notes ?? [])].map(([note, times]) =>
        text(times > 1 ? `${note} (${times} times)` : note),
      ),
      response: {
        headers: mask.headers(ended.responseHeaders),
        ...json(answer?.value, status < 400 ? route?.result?.keys.at(-1) : undefined),
        ...(answer?.bytes && { attachments: [{ id: "body", type: answer.type, bytes: answer.bytes.length }] }),
      },
    } satisfies Trace);
  }

  /** When the caller sent too many secrets to search for, `isComplete` is false and no text may be shown. */
  private *maskFor({ route, record, headers, hidden = [] }: Ended): Work<{ mask: Mask; isComplete: boolean }> {
    const backend = route?.service.backend;
    const redaction = new Redaction([...this.redact, ...(backend ? secretSourceNames(backend) : [])]);
    const { context, logged, answer } = record;
    redaction.search(context ?? { path: {}, query: {}, headers });
    const callerSecrets = [...redaction.found, ...(logged?.secrets ?? []), ...hidden];
    // A member that a mapping has renamed is known in the XML only by its value.
    const given = new Redaction(this.redact);
    if (answer?.value !== undefined) yield* given.note(answer.value, route?.result?.keys.at(-1));
    const sought = searchable([...callerSecrets, ...given.found]);
    const login = backend && context ? callerSecretsOf(backend, context) : [];
    return {
      mask: new Mask(redaction, this.scrubber.with([...sought, ...login])),
      isComplete: !areTooMany(callerSecrets),
    };
  }

  private shown(exchange: ExchangeCapture, text: (given: string) => string, mask?: Mask): ShownExchange {
    const { operation, url, ms, request, reply, error } = exchange;
    const { bodyLength } = this.store;
    return {
      operation,
      url: text(url),
      ms: tenths(ms),
      request: request && mask && shownXml(request, mask, bodyLength),
      reply: reply && { status: reply.status, headers: {}, ...(mask && shownXml(reply, mask, bodyLength)) },
      error: error === undefined ? undefined : text(messageOf(error)),
    };
  }
}

function targetOf({ path, query, template, route }: Ended, mask: Mask): string {
  const shownPath = route?.pattern.placeholders.some((name) => mask.redaction.hides(name)) ? template : path;
  return query ? shownPath + mask.url(`?${query}`) : shownPath;
}
