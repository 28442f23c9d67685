import { malformed } from "../../errors.js";
import type { Operation, SoapVersion } from "../../contract/model.js";
import type { Work } from "../../turns.js";
import { type QName, type Tag, attributeOf, clark } from "../../xml/names.js";
import { ADDRESSING, ADDRESSING_2004, SOAP11, SOAP12 } from "../../xml/namespaces.js";
import { parseInTurns } from "../../xml/parse-in-turns.js";
import { StreamParser, type XmlHandler } from "../../xml/stream-parser.js";

/** The parts of a request that identify its operation. */
export interface Outline {
  readonly version: SoapVersion;
  /** The start tags directly in the Body. After the first thousand, only one of each name, with an id and without. */
  readonly elements: readonly Tag[];
  /** The texts of its WS-Addressing Action headers. */
  readonly actions: readonly string[];
  readonly messageId?: string;
  readonly addressing?: string;
}

const MANY_ELEMENTS = 1000;
const MOST_KINDS = 10_000;
const NOT_AN_ENVELOPE = "it is not a SOAP envelope with one Body";

/** Reads a whole request, so that what is not well-formed, or has a second Body, is refused. */
export function* outlineOf(texts: Iterable<string>, maxDepth: number): Work<Outline> {
  const outliner = new Outliner();
  yield* parseInTurns(new StreamParser(outliner, maxDepth), texts);
  return outliner.end();
}

function isAddressing({ namespace }: Tag): boolean {
  return namespace === ADDRESSING || namespace === ADDRESSING_2004 || namespace.endsWith("/addressing/none");
}

class Outliner implements XmlHandler {
  private readonly path: Tag[] = [];
  private readonly sections: Tag[] = [];
  private readonly elements: Tag[] = [];
  private readonly kinds = new Set<string>();
  private readonly actions = new Set<string>();
  private root?: Tag;
  private messageId?: string;
  private addressing?: string;
  /** The text so far of the WS-Addressing header that is open. */
  private header?: string;

  open(tag: Tag): void {
    const { path } = this;
    const root = (this.root ??= tag);
    // Some stacks take the first Body at any depth.
    const isDecoy = path[1]?.local === "Header" && tag.local === "Body" && tag.namespace === root.namespace;
    if ((path.length === 1 || isDecoy) && this.sections.push(tag) > 2) malformed(NOT_AN_ENVELOPE);
    if (path.length === 2 && path[1]?.local === "Body") this.addElement(tag);
    else if (path.length === 2 && isAddressing(tag)) {
      this.addressing ??= tag.namespace;
      this.header = "";
    }
    path.push(tag);
  }

  private addElement(tag: Tag): void {
    if (this.elements.length >= MANY_ELEMENTS) {
      const kind = `${attributeOf(tag, "id") ? "#" : " "}${clark(tag)}`;
      if (this.kinds.has(kind)) return;
      if (this.kinds.add(kind).size > MOST_KINDS) malformed(`its Body has over ${MOST_KINDS} different elements`);
    }
    this.elements.push(tag);
  }

  text(piece: string): void {
    if (this.header !== undefined && this.path.length === 3) this.header += piece;
  }

  close(): void {
    const tag = this.path.pop();
    if (this.header === undefined || this.path.length !== 2) return;
    if (tag?.local === "Action") this.actions.add(this.header.trim());
    if (tag?.local === "MessageID") this.messageId ??= this.header.trim();
    this.header = undefined;
  }

  end(): Outline {
    const { root, elements, messageId, addressing } = this;
    const namespace = root?.local === "Envelope" ? root.namespace : "";
    const order = this.sections.map((section) => (section.namespace === namespace ? section.local : "other")).join();
    if ((namespace !== SOAP11 && namespace !== SOAP12) || !/^(Header,)?Body$/.test(order)) malformed(NOT_AN_ENVELOPE);
    return {
      version: namespace === SOAP11 ? "1.1" : "1.2",
      elements,
      actions: [...this.actions],
      messageId,
      addressing,
    };
  }
}

/** The elements that a request for this operation has in its Body. */
export function bodyElementsOf({ input }: Operation): QName[] {
  return input.rpcWrapper ? [input.rpcWrapper] : input.parts.map(({ name }) => name);
}

export function startsLike(operation: Operation, { elements: [first] }: Outline): boolean {
  const [expected] = bodyElementsOf(operation);
  return (first && clark(first)) === (expected && clark(expected));
}

export function hasAction({ soapAction, action }: Operation, given: string): boolean {
  return given === soapAction || given === action;
}
