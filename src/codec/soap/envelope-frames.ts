import { RinseError } from "../../errors.js";
import { type Tag, attributeOf, clark } from "../../xml/names.js";
import { SOAP11, SOAP12, SOAP12_ENC, SOAP_ENC } from "../../xml/namespaces.js";
import { FinishingFrame, Frame, SKIP, Switch } from "../frames.js";
import type { Value, ValueObject } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { ObjectShape } from "../shapes/object.js";
import type { Slot } from "../shapes/slot.js";
import { FaultFrame } from "./fault-frame.js";
import { HeaderFrame } from "./header-frame.js";
import type { MessageShape } from "./message.js";

const SOAP12_RPC = "http://www.w3.org/2003/05/soap-rpc";

const isSoap = ({ namespace }: Tag): boolean => namespace === SOAP11 || namespace === SOAP12;

interface Expected {
  readonly message?: MessageShape;
  readonly faults: readonly Slot[];
  readonly headerKeys?: readonly string[];
}

/** Reads the Envelope element, and collects its headers, body or fault. */
export class EnvelopeFrame extends Frame {
  fault?: FaultFrame;
  body?: Value;
  hasBody = false;
  readonly headers: ValueObject = {};

  constructor(
    readonly options: Expected,
    private readonly reading: Reading,
  ) {
    super();
  }

  child(root: Tag): Frame {
    if (root.local !== "Envelope" || !isSoap(root)) {
      throw new RinseError("bad-reply", `it is not SOAP: its root element is <${root.local}>`);
    }
    return new Switch((tag) => {
      if (tag.local === "Header") return this.header();
      if (tag.local !== "Body") return SKIP;
      this.hasBody = true;
      return new BodyFrame(this, this.options.message, this.reading);
    });
  }

  private header(): Frame {
    const { reading } = this;
    const { message, headerKeys } = this.options;
    if (!message || !headerKeys) return new Switch((tag) => reading.passOver(tag));
    return new HeaderFrame(message.headers.shape as ObjectShape, headerKeys, this.headers, reading);
  }

  /** The declared fault that has this element's name, as its own or as its message part's. */
  faultNamed({ local }: Tag): Slot | undefined {
    const { faults } = this.options;
    return (
      faults.find(({ name }) => name.local === local) ?? faults.find(({ declaration }) => declaration.alias === local)
    );
  }

  takeBareFault(fault: FaultFrame): void {
    this.fault = fault;
    this.reading.departures.note("bare-fault", clark(fault.element));
  }

  end(): undefined {}
}

class BodyFrame extends Frame {
  /** For a message without a wrapper, the frame that collects the parts. */
  private readonly parts?: Frame;
  private hasContent = false;
  /** A wrapper in another namespace, which counts only if none comes in the right one. */
  private foreign?: { readonly tag: Tag; isOpen: boolean; failure?: RinseError };

  constructor(
    private readonly envelope: EnvelopeFrame,
    private readonly message: MessageShape | undefined,
    private readonly reading: Reading,
  ) {
    super();
    if (message && !message.isWrapped) this.parts = message.shape.openContent(reading);
  }

  child(tag: Tag): Frame {
    const { message, reading } = this;
    if (this.foreign) this.foreign.isOpen = false;
    if (tag.local === "Fault" && isSoap(tag))
      return (this.envelope.fault = new FaultFrame(tag, this.envelope.options.faults, reading.encoded));
    if (!message) return SKIP;
    const isExpected = this.parts
      ? message.shape.placesFor(tag.local).length > 0 || message.shape.wildcards.length > 0
      : tag.local === message.root.name.local;
    const id = message.encoded ? (attributeOf(tag, "id") ?? attributeOf(tag, "id", SOAP12_ENC)) : undefined;
    if (id !== undefined && !isExpected && attributeOf(tag, "root", SOAP_ENC) !== "1") return reading.passOver(tag);
    const isFirst = !this.hasContent;
    const declared = isFirst && !isExpected && !this.envelope.fault ? this.envelope.faultNamed(tag) : undefined;
    if (declared) {
      const fault = new FaultFrame(tag, [], reading.encoded);
      this.envelope.takeBareFault(fault);
      this.hasContent = true;
      return fault.bareDetail(tag, declared);
    }
    if (isFirst && !isExpected && !this.allowsOtherName(tag, message)) {
      throw new RinseError("bad-reply", `it belongs to another operation: its Body holds <${tag.local}>`);
    }
    this.hasContent = true;
    if (this.parts) return this.parts.child(tag);
    const isOwn = tag.namespace === message.root.name.namespace;
    if (isFirst && isExpected && !isOwn) {
      this.foreign = { tag, isOpen: true };
      reading.noteMoved(tag.namespace);
    } else if (!isFirst) {
      if (!this.foreign || !isExpected || !isOwn) return reading.skipUnknown(tag, message.root.type);
      reading.noteUnused(this.foreign.tag, message.root.type);
      this.foreign = undefined;
    }
    return new ContentFrame(message, tag, this.envelope, reading);
  }

  override rescue(error: RinseError): boolean {
    if (!this.foreign?.isOpen) return this.parts?.rescue?.(error) ?? false;
    this.foreign.failure ??= error;
    return true;
  }

  /** The name of an rpc reply's wrapper is only a convention, and so is an empty reply to a call without a result. */
  private allowsOtherName({ local }: Tag, message: MessageShape): boolean {
    if (!message.isWrapped) return message.isEmpty;
    return message.message.rpcWrapper !== undefined && (!local.endsWith("Response") || local === "Response");
  }

  override accept(value: Value): void {
    if (this.parts) this.parts.accept?.(value);
    else this.envelope.body = value;
  }

  override step(): string {
    return this.parts?.step?.() ?? "";
  }

  end(): undefined {
    const { envelope, foreign } = this;
    if (envelope.fault) return;
    if (foreign?.failure) throw foreign.failure;
    if (foreign) this.reading.departures.note("other-namespace", `Body/${clark(foreign.tag)}`);
    if (this.parts && this.hasContent) envelope.body = this.parts.end();
  }
}

/** Reads the wrapper. If its only child is a declared fault, that is a fault and not a misnamed result. */
class ContentFrame extends FinishingFrame {
  private children = 0;
  private fault?: { readonly frame: FaultFrame; readonly tag: Tag };

  constructor(
    private readonly message: MessageShape,
    tag: Tag,
    private readonly envelope: EnvelopeFrame,
    private readonly reading: Reading,
  ) {
    super(message.root.open(tag, reading), (value) => value);
  }

  override child(tag: Tag): Frame {
    if (tag.namespace === SOAP12_RPC) return SKIP;
    const isUnknownFirstChild = this.children++ === 0 && this.message.shape.placesFor(tag.local).length === 0;
    const declared = isUnknownFirstChild ? this.envelope.faultNamed(tag) : undefined;
    if (!declared) return super.child(tag);
    this.fault = { frame: new FaultFrame(tag, [], this.reading.encoded), tag };
    return this.fault.frame.bareDetail(tag, declared);
  }

  override end(): Value | undefined {
    if (this.fault && this.children === 1) this.envelope.takeBareFault(this.fault.frame);
    else if (this.fault) this.reading.noteUnused(this.fault.tag, this.message.root.type);
    return super.end();
  }
}
