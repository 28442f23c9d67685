import { once } from "../../collections.js";
import { type Type, lineageOf } from "../../contract/xsd/model.js";
import type { TextOrWork } from "../../pace.js";
import type { Work } from "../../turns.js";
import { escapeText, isBlank } from "../../xml/escape.js";
import { type Tag, attributeOf, clark, isNamed } from "../../xml/names.js";
import { APACHE, XOP } from "../../xml/namespaces.js";
import { TextBuilder } from "../../xml/text-builder.js";
import { Frame, SKIP } from "../frames.js";
import { ListBuilder } from "../json/builders.js";
import type { Value, ValueObject } from "../json/value.js";
import { prefixFor } from "../prefixes.js";
import type { Reading } from "../reading.js";
import { BASE64 } from "../scalars/binary.js";
import { checkScalar, mistakeIn } from "../scalars/index.js";
import { writeWords } from "../scalars/list.js";
import { type Meter, type Scalar, UNPREFIXED } from "../scalars/scalar.js";
import type { Rest, Writing } from "../writing.js";
import type { Shape } from "./shape.js";
import type { Slot } from "./slot.js";

/** A simple type: a JSON string, number or boolean, or for an `xs:list` an array of them. */
export class ScalarShape implements Shape {
  /** A `swaRef` names an attachment by its text. */
  readonly isAttachmentUrl: boolean;
  /** Axis takes a `DataHandler` only as an attachment, and reads Base64 in its place as null. */
  private readonly isDataHandler: boolean;
  /** Whether an empty element is a value of its own, the empty string, and so does not ask for a default. */
  readonly takesEmpty = once(() => mistakeIn(this.scalar, "") === undefined);

  constructor(
    readonly type: Type,
    readonly scalar: Scalar,
  ) {
    this.isAttachmentUrl = lineageOf(type).some(({ name }) => name?.local === "swaRef");
    this.isDataHandler = lineageOf(type).some(({ name }) => name && isNamed(name, APACHE, "DataHandler"));
  }

  open(tag: Tag, reading: Reading, slot: Slot): Frame {
    return this.scalar.item ? new WordsFrame(this, tag, reading, slot) : new ScalarFrame(this, tag, reading, slot);
  }

  read(text: string, tag: Tag, reading: Reading): Value {
    if (this.isAttachmentUrl && reading.attachments.size > 0) return reading.attachment(text);
    const value = this.scalar.read(text, tag.scope);
    if (value !== undefined) return value;
    if (!isBlank(text)) reading.fail(`is not ${this.scalar.expects}`, text);
    reading.departures.note("blank-value", clark(tag));
    return null;
  }

  /** The text of an attribute or element, not yet escaped. */
  textOf(value: Value, writing: Writing): string | Work<string> {
    const { scalar } = this;
    if (scalar.item) return this.wordsOf(scalar.item, value, writing);
    const base64 = this.isAttachmentUrl && writing.style.mime ? attachedBytes(value) : undefined;
    if (base64 !== undefined) return writing.attach(base64);
    return scalar.write(value, writing) ?? writing.fail(`must be ${scalar.expects}`);
  }

  private *wordsOf(item: Scalar, value: Value, writing: Writing): Work<string> {
    return (yield* writeWords(item, value, writing)) ?? writing.fail(`must be ${this.scalar.expects}`);
  }

  write(value: Value, writing: Writing): Rest {
    const text = this.textOf(value, writing);
    if (this.isDataHandler && typeof text === "string" && writing.style.mime && !writing.style.mtom)
      return void (writing.text += ` href="${writing.attach(text)}">`);
    writing.text += ">";
    if (typeof text !== "string") return this.writeList(text, writing);
    // A number's text has nothing to escape.
    if (typeof value === "number") return void (writing.text += text);
    const url = this.scalar.isBinary && writing.optimize(text);
    if (!url) return writing.escaped(text, escapeText);
    const xop = prefixFor(XOP, "xop", writing.style.prefixes);
    writing.text += `<${xop}:Include xmlns:${xop}="${XOP}" href="${url}"/>`;
    return undefined;
  }

  private *writeList(words: Work<string>, writing: Writing): Work<void> {
    yield* writing.escaped(yield* words, escapeText) ?? [];
  }

  schema(): ValueObject {
    return this.isAttachmentUrl ? BASE64.schema : this.scalar.schema;
  }

  check(value: Value, meter?: Meter): TextOrWork {
    const isBytes = this.isAttachmentUrl && attachedBytes(value) !== undefined;
    return checkScalar(isBytes ? BASE64 : this.scalar, value, meter);
  }
}

/** The Base64 content of a `swaRef`. Returns undefined when the value is a URL instead. */
function attachedBytes(value: Value): string | undefined {
  return typeof value === "string" && !/^\s*[a-z][\w+.-]{0,31}:/i.test(value)
    ? BASE64.write(value, UNPREFIXED)
    : undefined;
}

class ScalarFrame extends Frame {
  private content = "";
  /** The whole text, once a second piece of it has come. */
  private pieces?: TextBuilder;
  private attachment?: string;

  constructor(
    protected readonly shape: ScalarShape,
    protected readonly tag: Tag,
    protected readonly reading: Reading,
    private readonly slot: Slot,
  ) {
    super();
  }

  child(tag: Tag): Frame {
    if (!isNamed(tag, XOP, "Include")) this.reading.fail(`has an element, <${tag.local}>, where text should be`);
    this.attachment = attributeOf(tag, "href") ?? "";
    return SKIP;
  }

  override text(text: string): void {
    if (this.content === "") {
      this.content = text;
      return;
    }
    if (!this.pieces) this.addPiece(this.content);
    this.addPiece(text);
  }

  private addPiece(text: string): void {
    (this.pieces ??= new TextBuilder()).add(this.shape.scalar.readPart?.(text) ?? text);
  }

  end(): Value {
    const { shape, tag, reading } = this;
    if (this.content !== "" && this.attachment === undefined) {
      const text = this.pieces?.toString() ?? this.content;
      // Some stacks write an attachment's URL where its bytes would be.
      if (reading.attachments.size > 0 && shape.scalar.isBinary && text.startsWith("cid:"))
        return reading.attachment(text);
      return this.pieces && shape.scalar.readPart ? text : shape.read(text, tag, reading);
    }
    // SOAP with attachments points to a MIME part from an empty element.
    const href = this.attachment ?? (reading.attachments.size > 0 ? attributeOf(tag, "href") : undefined);
    if (href !== undefined) return reading.attachment(href);
    const { fixed, default: fallback } = this.slot.declaration;
    return shape.read(fixed ?? (fallback === undefined || shape.takesEmpty() ? "" : fallback), tag, reading);
  }
}

/** An `xs:list`, whose items are read as they come. */
class WordsFrame extends ScalarFrame {
  private items?: ListBuilder;
  /** The last word, which the next piece may go on with. */
  private unfinished = "";

  override text(text: string): void {
    let end = text.length;
    while (end > 0 && !isBlank(text.charAt(end - 1))) end--;
    this.addItems(end > 0 ? this.unfinished + text.slice(0, end) : "");
    this.unfinished = end > 0 ? text.slice(end) : this.unfinished + text;
  }

  override end(): Value {
    if (!this.items) return super.end();
    this.addItems(this.unfinished);
    return this.items.end();
  }

  private addItems(words: string): void {
    this.items ??= new ListBuilder(this.reading);
    for (const item of this.shape.read(words, this.tag, this.reading) as Value[]) this.items.add(item);
  }
}
