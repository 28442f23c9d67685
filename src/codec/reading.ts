import type { Type } from "../contract/xsd/model.js";
import { RinseError, isKind } from "../errors.js";
import { quote } from "../text.js";
import { type Work, atOnce } from "../turns.js";
import { FragmentWriter } from "../xml/markup-writer.js";
import { type Tag, clark } from "../xml/names.js";
import { StreamParser, type XmlHandler } from "../xml/stream-parser.js";
import { Attachments } from "./attachments.js";
import { Departures, placeOf } from "./departures.js";
import { Frame, MarkupFrame, SKIP, Switch } from "./frames.js";
import type { Packing } from "./json/builders.js";
import { slicesOf } from "../pace.js";
import type { Value } from "./json/value.js";
import type { Limits } from "./limits.js";
import { type Follow, Unassembled } from "./placeholders.js";
import { Undeclared, type UnknownPolicy } from "./plain-xml/undeclared.js";
import { type Recording, keepTargets } from "./recording.js";
import { References } from "./references.js";
import { marksOf } from "./shapes/marks.js";

/** Passes over an element, but keeps whatever has an id: a member that the contract knows may refer to it. */
class SkippingFrame extends Frame {
  constructor(private readonly reading: Reading) {
    super();
  }
  child(tag: Tag): Frame {
    return marksOf(tag, this.reading.encoded).id === undefined ? this : keepTargets(tag, this.reading);
  }
  override text(): void {}
  end(): undefined {}
}

/** What a mapping says of the XML that its contract does not declare. */
export interface UndeclaredRules {
  readonly unknownPolicy?: UnknownPolicy;
  /** Whether an element or attribute of this name may be a member that callers must not see. */
  readonly hides?: (local: string) => boolean;
}

const CHARACTERS_PER_STEP = 16 * 1024;
/** The frames around a result, which do not count as its depth. */
const ENVELOPE_LEVELS = 5;

const stepsOf = (frames: readonly Frame[]): string => frames.map((frame) => frame.step?.() ?? "").join("");

/** The state of reading one message: it hands the parser's events to the open frames. */
export class Reading implements XmlHandler, Packing {
  readonly references: References = new References(this);
  readonly departures: Departures;
  readonly unknownPolicy: UnknownPolicy;
  readonly undeclared: Undeclared;
  attachments = Attachments.none;
  /** What references, attachments and declarations have added to the message's size. */
  inflatedBy = 0;
  makesRuns = false;
  private received = 0;
  /** The namespaces that the reply has used in place of the contract's. */
  private moved?: Set<string>;
  /** The frames around the current one. It starts with one, so that V8 need not change its kind of array. */
  private readonly outer: Frame[] = [SKIP];
  private frame = SKIP;

  constructor(
    readonly encoded: boolean,
    readonly limits: Limits,
    /** Large lists and dictionaries are packed after this many characters of the message. */
    readonly packsFrom: number,
    { unknownPolicy = "skip", hides }: UndeclaredRules = {},
    /** For a document in a string, the reading of the message around it. */
    private readonly host?: Reading,
  ) {
    this.departures = host?.departures ?? new Departures();
    this.unknownPolicy = unknownPolicy;
    this.undeclared = new Undeclared(this, hides);
  }

  /** Runs cannot be stored as JSON once the message has placeholders. */
  get makesJson(): boolean {
    return !this.references.hasPlaceholders;
  }

  /** How deep a document may be that starts here. */
  get levelsLeft(): number {
    const used = this.host ? this.outer.length : Math.max(this.outer.length - ENVELOPE_LEVELS, 0);
    return (this.host?.levelsLeft ?? this.limits.depth) - used;
  }

  /** A reading for the document that the open element holds, with this one's rules and limits. */
  ofDocument(): Reading {
    const rules = { unknownPolicy: this.unknownPolicy, hides: this.undeclared.options.hides };
    return new Reading(false, this.limits, this.packsFrom, rules, this);
  }

  /** Runs `work` with `steps` appended to the JSON Pointer that errors show. */
  *below<T>(steps: string, work: Work<T>): Work<T> {
    const frame = new Switch(() => SKIP);
    frame.step = () => steps;
    this.outer.push(frame);
    try {
      return yield* work;
    } finally {
      this.outer.pop();
    }
  }

  /** Defers the current value until the whole message is read, when the work can yield and references resolve. */
  later(read: (follow: Follow) => Work<Value>): Value {
    // Nothing follows the references of a document.
    if (this.host) return atOnce(read(() => this.fail("is a reference, which parse cannot follow")));
    const pointer = this.pointerTo();
    this.references.hasPlaceholders = true;
    return new Unassembled((follow) => this.below(pointer, read(follow))).asValue;
  }

  private pointerTo(frames = this.outer): string {
    return (this.host?.pointerTo() ?? "") + stepsOf(frames);
  }

  /** Notes that this much more of the message has come. */
  count(characters: number): void {
    this.received += characters;
    this.makesRuns = this.received > this.packsFrom;
  }

  /** Names the frame that gets the root element. */
  start(document: Frame): void {
    this.frame = document;
  }

  open(tag: Tag): void {
    const { frame } = this;
    this.outer.push(frame);
    this.frame = SKIP;
    try {
      this.frame = frame.child(tag);
    } catch (error) {
      this.recover(error);
    }
  }

  text(text: string): void {
    try {
      this.frame.text(text);
    } catch (error) {
      this.recover(error);
    }
  }

  close(): void {
    let value: Value | undefined;
    try {
      value = this.frame.end();
    } catch (error) {
      this.recover(error);
    }
    this.frame = this.outer.pop() ?? SKIP;
    try {
      if (value !== undefined) this.frame.accept?.(value);
    } catch (error) {
      this.recover(error);
    }
  }

  /** Lets an outer frame absorb the error of an element that it was reading speculatively. */
  private recover(error: unknown): void {
    const depth = isKind(error, "bad-reply") ? this.outer.findLastIndex((frame) => frame.rescue?.(error)) : -1;
    if (depth < 0) throw error;
    this.outer.fill(SKIP, depth + 1);
    this.frame = SKIP;
  }

  noteMoved(namespace: string): void {
    if (namespace && !this.encoded) (this.moved ??= new Set()).add(namespace);
  }

  hasMoved(namespace: string): boolean {
    return this.moved?.has(namespace) ?? false;
  }

  /** Records elements that belong to no member. One with an id may yet be referenced, as in Delphi's replies. */
  noteUnused(tag: Tag, parent: Type, count = 1): void {
    const id = this.encoded && count === 1 ? marksOf(tag, true).id : undefined;
    if (id !== undefined) return this.departures.noteUnlessReferenced(id, placeOf(parent, tag));
    for (let each = 0; each < count; each++) this.departures.note("unknown-element", placeOf(parent, tag));
  }

  /** For `unknown: fail`. Only the end of the message shows that nothing took those elements. */
  checkUnused(): void {
    const unused =
      this.unknownPolicy === "fail" && this.departures.all().find(({ kind }) => kind.startsWith("unknown-"));
    if (unused) throw new RinseError("bad-reply", `it has ${unused.place}, which the contract lacks`);
  }

  /** Reads a recorded element with the frame that `open` gives for it. */
  *replay(recording: Recording, open: (tag: Tag) => Frame): Work<Value> {
    let result: Value = null;
    const parent = new Switch(open);
    parent.accept = (value) => (result = value);
    yield* this.replayInto(parent, recording);
    return result;
  }

  /** Reads a recorded element as a child of this frame. */
  *replayInto(parent: Frame, { markup, scope }: Recording): Work<void> {
    const [interrupted, depth] = [this.frame, this.outer.length];
    const parser = new StreamParser(this, Infinity, 0, scope);
    this.frame = parent;
    try {
      for (const slice of slicesOf(markup, CHARACTERS_PER_STEP)) {
        parser.write(slice);
        yield;
      }
      parser.end();
    } finally {
      this.frame = interrupted;
      this.outer.length = depth;
    }
  }

  /** The frame for a member that the contract lacks. It adds nothing to its parent, whatever the policy. */
  skipUnknown(tag: Tag, parent: Type): Frame {
    if (this.unknownPolicy === "fail") {
      // The last frame's step is that of the member before this one.
      const place = this.pointerTo(this.outer.slice(0, -1)) || "it";
      throw new RinseError("bad-reply", `${place} has an element, <${tag.local}>, that the contract lacks`, {
        internal: `unknown: fail refuses ${clark(tag)}`,
      });
    }
    this.departures.note("unknown-element", placeOf(parent, tag));
    return this.unknownPolicy === "keep" ? this.undeclared.keep(tag) : this.passOver(tag);
  }

  passOver(tag: Tag): Frame {
    return new SkippingFrame(this).child(tag);
  }

  /** The attachment that a `cid:` URL or a Content-Location names, in Base64. */
  attachment(href: string): string {
    const bytes = this.attachments.take(href)?.bytes;
    if (!bytes) return this.fail("refers to an attachment that is missing", href);
    this.inflate(bytes.length);
    return bytes.toString("base64");
  }

  /** Reads an element as XML text. The namespaces that it must declare to stand alone count against the size limit. */
  fragment(tag: Tag): Frame {
    return new MarkupFrame(tag, new FragmentWriter(), (writer) => {
      this.inflate(writer.declaredLength);
      return writer.toString();
    });
  }

  /** Counts what references add to the message against its size limit. */
  inflate(bytes: number): void {
    if (this.host) return this.host.inflate(bytes);
    this.inflatedBy += bytes;
    if (this.inflatedBy <= this.limits.responseBytes) return;
    throw new RinseError(
      "malformed",
      `its references make it larger than the limit of ${this.limits.responseBytes} bytes`,
    );
  }

  /** Refuses the current value. Its text may be one that callers must not see, so only the log gets it. */
  fail(reason: string, text?: string, cause?: string): never {
    const pointer = this.pointerTo();
    const internal = text === undefined ? cause : `the text was ${quote(text)}`;
    throw new RinseError("bad-reply", `${pointer || "its content"} ${reason}`, { internal });
  }
}
