import { type ComplexType, type Type, sequenceType } from "../../contract/xsd/model.js";
import { RinseError } from "../../errors.js";
import type { Value, ValueObject } from "../json/value.js";
import type { Shapes } from "../shapes/compiler.js";
import type { Shape } from "../shapes/shape.js";
import type { Slot } from "../shapes/slot.js";

interface Data {
  /** A whole document of either kind, the elements of a wildcard, or a value somewhere within those. */
  readonly form: "json" | "xml" | "elements" | "part";
  /** The keys whose values are always lists. */
  readonly lists?: readonly string[];
}

/** The type of a document that no schema describes. */
export interface DataType extends ComplexType {
  readonly data: Data;
}

export function dataType(data: Data): DataType {
  return { ...sequenceType([]), data };
}

export function isData(type: Type): type is DataType {
  return "data" in type;
}

const SCHEMAS: Record<Data["form"], ValueObject> = {
  json: { description: "Any JSON value." },
  xml: {
    type: "object",
    description: "An XML document, under its root element's name.",
    minProperties: 1,
    maxProperties: 1,
  },
  elements: { type: "object", description: "XML elements, by name." },
  part: { description: "Part of a document that no schema describes." },
};

/** The data of such a document. Its format reads and writes it, so it never has an element of its own. */
export class DataShape implements Shape {
  readonly hasFreeKeys: boolean;
  private parts?: Slot;

  constructor(
    readonly type: DataType,
    private readonly shapes: Shapes,
  ) {
    this.hasFreeKeys = type.data.form === "xml" || type.data.form === "elements";
  }

  /** The smallest valid document of this kind. */
  get sample(): Value {
    return this.type.data.form === "xml" ? { Document: "text" } : {};
  }

  /** The slot for the value under any key. */
  under(key: string): { slot: Slot; repeated: boolean } {
    const { form, lists = [] } = this.type.data;
    const part = form === "part" ? this.type : dataType({ form: "part", lists });
    this.parts ??= this.shapes.slot({ name: { namespace: "", local: "" }, nillable: true, type: () => part });
    return { slot: this.parts, repeated: form !== "xml" && lists.includes(key) };
  }

  open(): never {
    throw new RinseError("internal", "a document is read by its format");
  }

  write(): never {
    throw new RinseError("internal", "a document is written by its format");
  }

  schema(): ValueObject {
    return SCHEMAS[this.type.data.form];
  }
}
