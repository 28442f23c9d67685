import { Departures } from "../../codec/departures.js";
import { StreamParser } from "../../xml/stream-parser.js";
import { TreeBuilder, type XmlElement, descendantsOf, elementsOf, textOf } from "../../xml/tree.js";
import { Decompression } from "../decompression.js";
import { EnvelopeSink, type Reply } from "../envelope-sink.js";
import { badReply } from "../failures.js";
import type { Headers, ReplySink } from "../transport.js";

/** Far more than a token or a security fault takes. */
const SHORT_BYTES = 64 * 1024;
const MAX_DEPTH = 64;

export interface ShortMessage {
  readonly body: XmlElement;
  /** The local names of a fault's code and subcodes, and its reason. */
  readonly fault?: { readonly codes: readonly string[]; readonly reason: string };
}

/** Reads a reply that the contract does not describe. */
export function shortReplySink(): ReplySink<Reply<ShortMessage>> {
  const tree = new TreeBuilder();
  const parser = new StreamParser(tree, MAX_DEPTH);
  let length = 0;
  const sink = new EnvelopeSink<ShortMessage>({
    departures: new Departures(),
    attach() {},
    write: (text) => void parser.write(text),
    end() {
      parser.end();
      return messageIn(tree.root);
    },
  });
  const bounded: ReplySink<Reply<ShortMessage>> = {
    start: (status, headers) => sink.start(status, headers),
    write(bytes) {
      if ((length += bytes.length) > SHORT_BYTES) throw badReply("it is too long to be a security token");
      return sink.write(bytes);
    },
    end: () => sink.end(),
  };
  return new Decompression(bounded, SHORT_BYTES);
}

function messageIn(envelope: XmlElement | undefined): ShortMessage {
  const [body] = elementsOf(envelope, envelope?.namespace, "Body");
  if (!body) throw badReply("it is not a SOAP envelope");
  const [fault] = elementsOf(body, body.namespace, "Fault");
  if (!fault) return { body };
  const parts = elementsOf(fault).filter(({ local }) => !/^detail$/i.test(local));
  const texts = (name: RegExp): string[] =>
    parts
      .flatMap((part) => [part, ...descendantsOf(part)])
      .filter(({ local }) => name.test(local))
      .map((element) => textOf(element).trim());
  const codes = texts(/^(Value|faultcode)$/).map((code) => code.slice(code.indexOf(":") + 1));
  return { body, fault: { codes, reason: texts(/^(Text|faultstring)$/)[0] ?? "" } };
}

export const UNKNOWN_CONTEXT = Symbol("the service does not know the conversation");

/** Buffers a short reply to look for a BadContextToken fault. The inner sink then stays unused for the retry. */
export class ContextCheck<T> implements ReplySink<T | typeof UNKNOWN_CONTEXT> {
  private status = 0;
  private headers: Headers = {};
  private held?: Buffer = Buffer.alloc(0);

  constructor(private readonly inner: ReplySink<T>) {}

  start(status: number, headers: Headers): void {
    [this.status, this.headers] = [status, headers];
  }

  write(bytes: Buffer): void | Promise<void> {
    if (!this.held) return this.inner.write(bytes);
    this.held = Buffer.concat([this.held, bytes]);
    if (this.held.length > SHORT_BYTES) return this.replay(this.held, this.inner);
  }

  async end(): Promise<T | typeof UNKNOWN_CONTEXT> {
    const { held } = this;
    if (held && (await this.isForgotten(held))) return UNKNOWN_CONTEXT;
    if (held) await this.replay(held, this.inner);
    return this.inner.end();
  }

  private replay(bytes: Buffer, sink: ReplySink<unknown>): void | Promise<void> {
    this.held = undefined;
    sink.start(this.status, this.headers);
    if (bytes.length > 0) return sink.write(bytes);
  }

  private async isForgotten(bytes: Buffer): Promise<boolean> {
    if (this.status < 400 && !bytes.includes("Fault")) return false;
    try {
      const sink = shortReplySink();
      await this.replay(bytes, sink);
      const { fault } = (await sink.end()).message;
      return fault?.codes.some((code) => code === "BadContextToken" || code === "RenewNeeded") ?? false;
    } catch {
      // The call's own reader says what is wrong with it.
      return false;
    }
  }
}
