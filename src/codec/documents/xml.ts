import type { Type } from "../../contract/xsd/model.js";
import type { Work } from "../../turns.js";
import { type Tag, clark } from "../../xml/names.js";
import { parseInTurns } from "../../xml/parse-in-turns.js";
import { StreamParser } from "../../xml/stream-parser.js";
import { FinishingFrame, type Frame, Switch } from "../frames.js";
import { type Path, type Value, pointerStep } from "../json/value.js";
import { wholeText } from "../long-text.js";
import { writePlainXml } from "../plain-xml/document.js";
import { openPlainXml } from "../plain-xml/frame.js";
import type { Reading } from "../reading.js";
import type { Slot } from "../shapes/slot.js";
import { Writing } from "../writing.js";
import { dataType } from "./data-shape.js";
import type { DocumentReader, XmlFormat } from "./format.js";

/** Parses the text as it comes, so that a large document takes turns as the message around it does. */
function xmlReader(format: XmlFormat, host: Reading): DocumentReader {
  const reading = host.ofDocument();
  const parser = new StreamParser(reading, host.levelsLeft);
  let data: Value = null;
  const top = new Switch((root) => format.openRoot(root, reading));
  top.accept = (value) => (data = value);
  reading.start(top);
  return {
    write(text) {
      reading.count(text.length);
      parser.write(text);
    },
    hasLongEnd: false,
    *end() {
      yield* parseInTurns(parser, []);
      if (reading.references.hasPlaceholders) host.fail("holds a document with references, which parse cannot follow");
      return data;
    },
  };
}

/** Plain XML under its root's name. */
export class PlainXmlFormat implements XmlFormat {
  readonly name = "XML";
  readonly type: Type;

  /** `namespace` is the root's in requests. */
  constructor(
    private readonly lists: readonly string[],
    private readonly namespace = "",
  ) {
    this.type = dataType({ form: "xml", lists });
  }

  reader(host: Reading): DocumentReader {
    return xmlReader(this, host);
  }

  openRoot(tag: Tag, reading: Reading): Frame {
    const content = openPlainXml(tag, reading, { ...reading.undeclared.options, lists: this.lists });
    const frame = new FinishingFrame(content, (value) => ({ [tag.local]: value }));
    frame.step = () => pointerStep(tag.local) + (content.step?.() ?? "");
    return frame;
  }

  write(value: Value, path: Path): Work<string> {
    return writePlainXml(value, path, this.namespace);
  }
}

/** The content of an element that a schema declares. */
export class TypedXmlFormat implements XmlFormat {
  readonly name = "XML";

  constructor(private readonly root: Slot) {}

  get type(): Type {
    return this.root.type;
  }

  reader(host: Reading): DocumentReader {
    return xmlReader(this, host);
  }

  openRoot(tag: Tag, reading: Reading): Frame {
    const { name } = this.root;
    if (tag.local !== name.local) reading.fail(`holds <${tag.local}> where <${name.local}> should be`);
    if (tag.namespace !== name.namespace) {
      reading.departures.note("other-namespace", clark(tag));
      reading.noteMoved(tag.namespace);
    }
    return this.root.open(tag, reading);
  }

  write(value: Value, path: Path): Work<string> {
    return writeElement(this.root, value, path);
  }
}

/** One element that declares all the prefixes that it uses. */
export function* writeElement(slot: Slot, value: Value, path: Path, encoded = false): Work<string> {
  const writing = new Writing(encoded);
  writing.path.push(...path);
  yield* slot.write(value, writing) ?? [];
  const { start } = writing.tagsOf(slot.name);
  return start + writing.declarations() + wholeText(writing.take()).slice(start.length);
}
