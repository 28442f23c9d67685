import type { Type } from "../../contract/xsd/model.js";
import { isKind } from "../../errors.js";
import { slicesOf, textInTurns } from "../../pace.js";
import { type Work, atOnce } from "../../turns.js";
import type { Tag } from "../../xml/names.js";
import { Frame } from "../frames.js";
import type { Value } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { FragmentRules } from "../shapes/fragment-writer.js";
import type { FragmentShape } from "../shapes/fragment.js";
import type { Shape, Wire } from "../shapes/shape.js";
import type { Writing } from "../writing.js";
import type { DocumentFormat, DocumentReader, XmlFormat } from "./format.js";

/** White space and byte-order marks before a document. */
const LEAD = /^[ \t\r\n\uFEFF]+/;

/** The XML member that holds an embedded document. `declared` is its shape in the contract. */
abstract class Carrier<Format extends DocumentFormat> implements Wire {
  constructor(
    readonly format: Format,
    private readonly declared: Shape,
  ) {}

  get type(): Type {
    return this.format.type;
  }

  abstract open(tag: Tag, reading: Reading): Frame;

  /** The document, not yet escaped. It must keep to what the contract says of the member, such as a length. */
  *textOf(value: Value, writing: Writing): Work<string> {
    const text = yield* this.format.write(value, writing.path);
    const mistake = yield* textInTurns(this.declared.check?.(text));
    return mistake ? writing.fail(`as ${this.format.name} text, ${mistake}`) : text;
  }

  *write(value: Value, writing: Writing): Work<void> {
    yield* this.declared.write(yield* this.textOf(value, writing), writing) ?? [];
  }
}

/** A string: an element's text, or an attribute. */
export class StringCarrier extends Carrier<DocumentFormat> {
  open(_: Tag, reading: Reading): Frame {
    return new DocumentFrame(this.format, reading);
  }

  /** Reads a document whose whole text is available. */
  *read(text: string, reading: Reading): Work<Value> {
    const frame = new DocumentFrame(this.format, reading);
    for (const slice of slicesOf(text)) {
      frame.text(slice);
      yield;
    }
    return yield* frame.finish();
  }
}

/** A wildcard, whose element is the document's root. */
export class WildcardCarrier extends Carrier<XmlFormat> {
  readonly rules: FragmentRules;

  constructor(format: XmlFormat, fragment: FragmentShape) {
    super(format, fragment);
    this.rules = fragment.rules;
  }

  open(tag: Tag, reading: Reading): Frame {
    return this.format.openRoot(tag, reading);
  }
}

/** A blank string holds no document, and is null. */
class DocumentFrame extends Frame {
  private reader?: DocumentReader;

  constructor(
    private readonly format: DocumentFormat,
    private readonly reading: Reading,
  ) {
    super();
  }

  child(tag: Tag): Frame {
    return this.reading.fail(`has an element, <${tag.local}>, where text should be`);
  }

  override text(piece: string): void {
    const text = this.reader ? piece : piece.replace(LEAD, "");
    try {
      if (text !== "") (this.reader ??= this.format.reader(this.reading)).write(text);
    } catch (error) {
      this.refuse(error);
    }
  }

  end(): Value {
    return this.reader?.hasLongEnd ? this.reading.later(() => this.finish()) : atOnce(this.finish());
  }

  *finish(): Work<Value> {
    try {
      return this.reader ? yield* this.reader.end() : null;
    } catch (error) {
      return this.refuse(error);
    }
  }

  private refuse(error: unknown): never {
    if (!isKind(error, "malformed")) throw error;
    // The parser may quote the text, which callers must not see.
    return this.reading.fail(`does not hold ${this.format.name} that can be read`, undefined, error.message);
  }
}
