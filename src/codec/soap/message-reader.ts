import { RinseError, isKind } from "../../errors.js";
import { type Work, atOnce, inTurns } from "../../turns.js";
import { type Lenience, StreamParser } from "../../xml/stream-parser.js";
import { type AttachmentJson, Attachments } from "../attachments.js";
import type { Departure, Departures } from "../departures.js";
import { Inlining } from "../inlining.js";
import { type Value, type ValueObject, isObject, own } from "../json/value.js";
import type { Limits } from "../limits.js";
import { Reading, type UndeclaredRules } from "../reading.js";
import type { Member } from "../shapes/layout.js";
import type { Slot } from "../shapes/slot.js";
import { EnvelopeFrame } from "./envelope-frames.js";
import { type Fault, type UndeclaredDetail, readDetail, readFault, readUndeclared } from "./fault.js";
import type { MessageShape } from "./message.js";
import { StrayText } from "./stray-text.js";

/** The Envelope and the Body do not count against the depth limit. */
const ENVELOPE_DEPTH = 2;

export interface ReadOptions extends UndeclaredRules {
  /** None for the reply to a one-way call, which can only be a fault or nothing. */
  readonly message?: MessageShape;
  readonly faults: readonly Slot[];
  readonly carriedFaults?: readonly Slot[];
  /** For a merge, which must write back what `unwrap` leaves out. */
  readonly keepsUnwrapped?: boolean;
  readonly limits: Limits;
  /** The header parts to read; others are passed over. */
  readonly headerKeys?: readonly string[];
  /** The path of the part that the caller gets, where the pointers of cycles start. */
  readonly resultPath?: readonly string[];
  /** After so many characters, large lists and dictionaries are kept as JSON behind a proxy. By default never. */
  readonly packsFrom?: number;
}

export interface Received {
  readonly fault?: Fault;
  readonly body: Value;
  readonly headers: ValueObject;
  /** The attachments that no member refers to, if there are any. */
  readonly attachments?: AttachmentJson[];
  readonly departures: readonly Departure[];
}

/** Reads one SOAP message from its text, piece by piece as it arrives. */
export class MessageReader implements Lenience {
  /** The options with the contract's own shapes in place of any views. */
  private readonly options: ReadOptions;
  private readonly reading: Reading;
  private readonly parser: StreamParser;
  private readonly envelope: EnvelopeFrame;
  private readonly stray: StrayText;

  /** `reserve` is awaited with the bytes that references and attachments add, before references are copied. */
  constructor(
    private readonly asked: ReadOptions,
    private readonly reserve?: (bytes: number) => void | Promise<void>,
  ) {
    const { message, carriedFaults: faults } = asked;
    const options = (this.options = faults
      ? { ...asked, message: message?.carried?.message ?? message, faults }
      : asked);
    this.reading = new Reading(
      options.message?.encoded ?? false,
      options.limits,
      options.packsFrom ?? Infinity,
      options,
    );
    this.envelope = new EnvelopeFrame(options, this.reading);
    this.reading.start(this.envelope);
    this.parser = new StreamParser(this.reading, options.limits.depth, ENVELOPE_DEPTH);
    this.stray = new StrayText(this.departures);
    this.parser.lenience = this;
  }

  get departures(): Departures {
    return this.reading.departures;
  }

  strayAmpersand(element: string): void {
    this.departures.note("stray-ampersand", element);
  }

  afterRoot(text: string): void {
    this.stray.keepTrailing(text);
  }

  /** Must come before the text. */
  attach(attachments: Attachments): void {
    this.reading.attachments = attachments;
  }

  write(text: string): void {
    this.reading.count(text.length);
    this.parser.write(this.stray.skipLeading(text));
  }

  /** Returns a promise only when it has to yield or to wait for memory. */
  end(): Received | Promise<Received> {
    const measured = inTurns(this.measure());
    if (measured instanceof Promise) return measured.then((copying) => this.copy(copying));
    return this.copy(measured);
  }

  endAtOnce(): Received {
    return atOnce(atOnce(this.measure()));
  }

  private copy(copying: Work<Received>): Received | Promise<Received> {
    const { inflatedBy } = this.reading;
    const reserved = inflatedBy > 0 ? this.reserve?.(inflatedBy) : undefined;
    return reserved ? reserved.then(() => inTurns(copying)) : inTurns(copying);
  }

  /** Checks the message and measures its references. It gives the work that is left, which is to copy them. */
  private *measure(): Work<Work<Received>> {
    const { reading, envelope } = this;
    const { message, resultPath } = this.options;
    this.parser.write(this.stray.end());
    const isSilent = this.stray.isBlank && (!message || (message.isEmpty && message.message.parts.length === 0));
    if (!isSilent) this.parser.end();
    else if (message) reading.departures.note("empty-reply", "Envelope");
    const { fault } = envelope;
    if (fault)
      return this.copyFault(readFault(fault), yield* readDetail(fault, reading), yield* readUndeclared(fault, reading));
    const isAllAttached = message?.attached.length === message?.shape.members.length && reading.attachments.size > 0;
    if (
      message &&
      !isSilent &&
      envelope.body === undefined &&
      !(envelope.hasBody && (message.isEmpty || isAllAttached))
    ) {
      throw new RinseError("bad-reply", envelope.hasBody ? "its Body is empty" : "it has no Body");
    }
    // Unknown elements beside the wrapper go into the body's `$unknown`.
    if (isObject(envelope.body)) reading.undeclared.claim(envelope.body, 0);
    const body = new Inlining(reading, envelope.body === undefined ? {} : envelope.body, resultPath);
    const headers = new Inlining(reading, envelope.headers);
    yield* body.measure();
    yield* headers.measure();
    reading.checkUnused();
    return this.copyContent(body, headers);
  }

  private *copyContent(content: Inlining, headers: Inlining): Work<Received> {
    const { message } = this.options;
    const body = yield* content.copy();
    if (message && isObject(body)) this.addAttachedParts(message, body);
    const attachments = this.reading.attachments.size > 0 ? yield* this.unusedAttachments() : undefined;
    // Release the attachments now, because the reader may live as long as its call.
    this.reading.attachments = Attachments.none;
    const received = {
      body,
      headers: (yield* headers.copy()) as ValueObject,
      attachments,
      departures: this.departures.all(),
    };
    const carried = this.asked.message?.carried;
    if (!carried) return received;
    const { conversion, message: read } = carried;
    return {
      ...received,
      body: (yield* conversion.toView(read.root, body, this.asked.keepsUnwrapped, true)) ?? null,
      headers: (yield* conversion.toView(read.headers, received.headers)) as ValueObject,
    };
  }

  private *unusedAttachments(): Work<AttachmentJson[] | undefined> {
    const unused: AttachmentJson[] = [];
    for (const { id, type, bytes } of this.reading.attachments.unused()) {
      unused.push({ id, type, content: bytes.toString("base64") });
      yield;
    }
    return unused.length > 0 ? unused : undefined;
  }

  private *copyFault(
    fault: Fault,
    detail: { slot: Slot; value: Inlining } | undefined,
    others: readonly UndeclaredDetail<Inlining>[],
  ): Work<Received> {
    const declared = detail && (yield* this.viewed(detail.slot, yield* detail.value.copy()));
    const undeclared: UndeclaredDetail[] = [];
    for (const other of others) undeclared.push({ ...other, value: yield* other.value.copy() });
    return {
      fault: { ...fault, declared, undeclared },
      body: null,
      headers: {},
      departures: this.reading.departures.all(),
    };
  }

  private *viewed(read: Slot, value: Value): Work<{ slot: Slot; value: Value }> {
    const slot = this.asked.faults[this.options.faults.indexOf(read)] ?? read;
    const conversion = slot.shapes.carried?.conversion;
    return { slot, value: conversion ? ((yield* conversion.toView(read, value)) ?? null) : value };
  }

  /** A part that the WSDL binds to MIME has a Content-ID that starts with its name, or else is known by its rank. */
  private addAttachedParts({ attached }: MessageShape, body: ValueObject): void {
    if (attached.length === 0) return;
    const ids = this.reading.attachments.all.map(({ id }) => id);
    const isFor = (id: string, { slot }: Member): boolean => id.startsWith(`${slot.name.local}=`);
    const unnamed = ids.filter((id) => !attached.some((member) => isFor(id, member)));
    for (const member of attached) {
      const { key } = member;
      const id = ids.find((each) => isFor(each, member)) ?? unnamed.shift();
      if (id !== undefined && own(body, key) === undefined) body[key] = this.reading.attachment(id);
    }
  }
}

/** The error for a message that could not be read, with the reason that the reader or parser gave. */
export function unreadable(error: unknown, subject: string): unknown {
  if (!isKind(error, "bad-reply", "malformed", "unsupported-type")) return error;
  return new RinseError("bad-reply", `${subject} cannot be read: ${error.message}`, error.details);
}
