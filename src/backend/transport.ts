import type { Envelope, EnvelopeText } from "../codec/soap/envelope.js";
import type { Attachment } from "../codec/writing.js";
import type { Operation } from "../contract/model.js";
import type { SchemaSet } from "../contract/xsd/schema-set.js";
import type { CallerLogin } from "../mapping/caller-login.js";
import type { Cancellation } from "./cancellation.js";
import type { Outcome } from "./outcome.js";

export type Headers = Readonly<Record<string, string | string[] | undefined>>;

/** What a message needs to be part of a secure conversation. All but the key is markup. */
export interface ConversationContext {
  readonly token: string;
  /** The reference to use in a message that contains the token. */
  readonly reference: string;
  /** The reference to use in a message that does not contain it. */
  readonly target: string;
  readonly key: Buffer;
}

/** A call as the gateway asks for it. It is plain data, so that a job can keep it. */
export interface SoapRequest {
  readonly envelope: Envelope;
  /** Set when a session's values are still to go in. The envelope's `body` then holds the content, packed as JSON. */
  readonly awaitsSession?: boolean;
  readonly soapAction: string;
  /** WS-Addressing's namespace and action, when the port wants them. */
  readonly addressing?: { readonly namespace: string; readonly action: string; readonly parameters?: string };
  readonly oneWay: boolean;
  /** Further HTTP headers, by lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  /** What the caller brings to `backend.auth`. */
  readonly login?: CallerLogin;
  /** Replaces the credentials. It is added for each attempt, so a job never stores it. */
  readonly context?: ConversationContext;
  /** Added for each attempt when the request is traced. */
  readonly witness?: Witness;
  /** Tracing headers, which cannot change the reply. */
  readonly trace: Readonly<Record<string, string>>;
}

/** The operation's schema, which binary XML needs to type its values. */
export interface Declaration {
  readonly operation: Operation;
  readonly schemas: SchemaSet;
}

/** Takes a reply as it arrives. Any of its methods may throw, which ends the call. */
export interface ReplySink<T> {
  start(status: number, headers: Headers): void;
  /** When it gives a promise, no more is written until that has resolved. */
  write(bytes: Buffer): void | Promise<void>;
  end(): T | Promise<T>;
}

/** A request as it leaves. Binary XML is given as its text. */
export interface Sent {
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: EnvelopeText | Buffer;
  readonly attachments?: readonly Attachment[];
}

/** Observes one attempt at a call, and records it for a trace. */
export interface Witness {
  /** Gives the sink to use in place of this one. */
  watch<T>(sent: Sent, sink: ReplySink<T>): ReplySink<T>;
  end(outcome: Outcome<unknown>): void;
}

/** A way to reach one service. */
export interface Transport {
  send<T>(
    request: SoapRequest,
    sink: ReplySink<T>,
    cancellation: Cancellation,
    declaration: Declaration,
  ): Promise<Outcome<T>>;
  /** Resolves when the service answers, without calling an operation. */
  probe(cancellation: Cancellation): Promise<void>;
  close(): Promise<void>;
}

export function headerOf(headers: Headers, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value[0] : value;
}
