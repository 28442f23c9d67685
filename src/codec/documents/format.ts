import type { Type } from "../../contract/xsd/model.js";
import type { Work } from "../../turns.js";
import type { Tag } from "../../xml/names.js";
import type { Frame } from "../frames.js";
import type { Path, Value } from "../json/value.js";
import type { Reading } from "../reading.js";

/** Reads one document, from pieces of text of any size. */
export interface DocumentReader {
  write(text: string): void;
  /** Whether `end` has so much left to do that it should take turns. */
  readonly hasLongEnd: boolean;
  end(): Work<Value>;
}

/** How a document that a member holds and its data turn into each other. */
export interface DocumentFormat {
  /** The format's name in error messages. */
  readonly name: "JSON" | "XML";
  /** The type of the data. */
  readonly type: Type;
  /** `host` is the reading of the message around it. */
  reader(host: Reading): DocumentReader;
  /** `path` leads to the document, for the pointers of mistakes. */
  write(value: Value, path: Path): Work<string>;
}

export interface XmlFormat extends DocumentFormat {
  /** The frame for the root element, whose value is the data. */
  openRoot(tag: Tag, reading: Reading): Frame;
}
