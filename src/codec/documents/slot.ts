import type { ElementDeclaration } from "../../contract/xsd/model.js";
import { type Mistake, isKind } from "../../errors.js";
import type { Work } from "../../turns.js";
import type { Tag } from "../../xml/names.js";
import { FinishingFrame, type Frame, settled } from "../frames.js";
import type { Path, Value } from "../json/value.js";
import type { Reading } from "../reading.js";
import { isBase64ForString } from "../shapes/base64-string.js";
import { FragmentShape } from "../shapes/fragment.js";
import { marksOf } from "../shapes/marks.js";
import { Slot } from "../shapes/slot.js";
import { type Rest, Writing } from "../writing.js";
import { StringCarrier, WildcardCarrier } from "./carriers.js";
import { ElementsCarrier } from "./elements-carrier.js";
import { JSON_FORMAT } from "./json.js";
import { PlainXmlFormat, TypedXmlFormat } from "./xml.js";

/** What a mapping says that a member holds. */
export type Document =
  | { readonly as: "json" }
  | { readonly as: "xml"; readonly lists: readonly string[]; readonly root?: ElementDeclaration };

type Carrier = StringCarrier | WildcardCarrier | ElementsCarrier;

function carrierFor(document: Document, { shape, shapes }: Slot, max: number): Carrier {
  if (document.as === "json") return new StringCarrier(JSON_FORMAT, shape);
  const typed = document.root && new TypedXmlFormat(shapes.slot(document.root));
  if (!(shape instanceof FragmentShape)) return new StringCarrier(typed ?? new PlainXmlFormat(document.lists), shape);
  // Plain XML shows no namespaces, so what is read must be written in the one that the wildcard asks for.
  const { namespaces, negated } = shape.rules.wildcard;
  const namespace = negated || namespaces.includes("") ? "" : (namespaces[0] ?? "");
  if (!typed && max > 1) return new ElementsCarrier(document.lists, namespace, shape);
  return new WildcardCarrier(typed ?? new PlainXmlFormat(document.lists, namespace), shape);
}

/**
 * A member that holds an embedded document. Its type and shape describe the parsed data, so validation and OpenAPI see
 * only that. `original` is the member in the contract, which is used on the wire.
 */
export class DocumentSlot extends Slot {
  private readonly carrier: Carrier;

  constructor(
    private readonly original: Slot,
    document: Document,
    max: number,
  ) {
    const carrier = carrierFor(document, original, max);
    const declaration = { ...original.declaration, default: undefined, type: () => carrier.type };
    super(declaration, original.shapes, { isElement: original.isElement || "root" in document });
    this.carrier = carrier;
  }

  override get wire(): Carrier {
    return this.carrier;
  }

  override open(tag: Tag, reading: Reading): Frame {
    const { carrier, original } = this;
    const { nil, type, id, reference } = marksOf(tag, reading.encoded);
    const isShared = id !== undefined || reference !== undefined;
    const isBase64 = type !== undefined && isBase64ForString(type, original.type);
    if (!(carrier instanceof StringCarrier && (isShared || isBase64)))
      return nil ? settled(null) : carrier.open(tag, reading);
    // A string with an id may also be another member's, which does not parse it.
    return new FinishingFrame(original.open(tag, reading), (string) =>
      string === null
        ? null
        : reading.later(function* (follow) {
            const text = isShared ? yield* follow(string) : string;
            if (text === null) return null;
            return typeof text === "string" ? yield* carrier.read(text, reading) : reading.fail("is not a string");
          }),
    );
  }

  override write(value: Value, writing: Writing): Rest {
    return value === null ? this.original.write(null, writing) : this.writeDocument(value, writing);
  }

  /** Finds what the format or the contract would refuse in this data. Pointers start with `path`. */
  *mistakesIn(data: Value, path: Path): Work<readonly Mistake[]> {
    const trial = new Writing(false);
    trial.path.push(...path);
    try {
      yield* this.carrier.write(data, trial);
      return [];
    } catch (error) {
      if (!isKind(error, "invalid-input")) throw error;
      return error.details.mistakes ?? [];
    }
  }

  private *writeDocument(value: Value, writing: Writing): Work<void> {
    const { carrier, original } = this;
    if (!(carrier instanceof StringCarrier)) return yield* carrier.write(value, writing);
    yield* original.write(yield* carrier.textOf(value, writing), writing) ?? [];
  }
}
