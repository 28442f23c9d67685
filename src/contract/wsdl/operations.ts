import { groupBy, once } from "../../collections.js";
import { firstFree } from "../../text.js";
import { attributeOf, isNamed } from "../../xml/names.js";
import { SOAP11, WSDL, WSDL_MIME, WSDL_SOAP11, WSDL_SOAP12 } from "../../xml/namespaces.js";
import { type XmlElement, childOf, descendantsOf, elementsOf } from "../../xml/tree.js";
import type { Message, Operation } from "../model.js";
import { ANY_TYPE } from "../xsd/built-in-types.js";
import type { ElementDeclaration } from "../xsd/model.js";
import type { SchemaSet } from "../xsd/schema-set.js";
import { prose, referenceAt } from "../xsd/source.js";
import { type Definition, type Definitions, nameOf } from "./definitions.js";

export interface BindingContext {
  readonly binding: Definition;
  readonly portType: Definition;
  readonly definitions: Definitions;
  readonly schemas: SchemaSet;
}

const WCF_MESSAGE = "http://schemas.microsoft.com/Message";

/** Generators mix the two SOAP versions, and contracts written by hand use the envelope's namespace. */
const SOAP_EXTENSIONS = [WSDL_SOAP11, WSDL_SOAP12, SOAP11];

export function soapElements(nodes: readonly XmlElement[], local: string): XmlElement[] {
  return nodes.filter((node) => node.local === local && SOAP_EXTENSIONS.includes(node.namespace));
}

function soapSetting(parent: XmlElement, local: string, attribute: string): string | undefined {
  const [node] = soapElements(elementsOf(parent), local);
  return node && attributeOf(node, attribute);
}

export function readOperations(context: BindingContext): Map<string, Operation> {
  const declared = groupBy(elementsOf(context.portType.node, WSDL, "operation"), nameOf);
  const defaultStyle = soapSetting(context.binding.node, "binding", "style");
  const operations = new Map<string, Operation>();
  for (const bound of elementsOf(context.binding.node, WSDL, "operation")) {
    const abstract = takeOverload(declared.get(nameOf(bound)) ?? [], bound);
    if (!abstract || isCallback(abstract)) continue;
    const name = firstFree(
      nameOf(bound),
      (other) => operations.has(other) || (other !== nameOf(bound) && declared.has(other)),
    );
    const rpc = (soapSetting(bound, "operation", "style") || defaultStyle) === "rpc";
    operations.set(name, { name, ...readOperation(abstract, bound, rpc, context) });
  }
  return operations;
}

/** An operation whose output comes first is a callback from the service, which rinse cannot receive. */
function isCallback(operation: XmlElement): boolean {
  return elementsOf(operation, WSDL).find(({ local }) => local === "input" || local === "output")?.local !== "input";
}

/** Overloads are told apart by their inputs' names, else by their order. */
function takeOverload(candidates: XmlElement[], bound: XmlElement): XmlElement | undefined {
  const inputName = (operation: XmlElement): string => nameOf(childOf(operation, WSDL, "input"));
  const index = candidates.findIndex((candidate) => inputName(candidate) === inputName(bound));
  return candidates.splice(Math.max(index, 0), 1)[0];
}

function readOperation(
  abstract: XmlElement,
  bound: XmlElement,
  rpc: boolean,
  context: BindingContext,
): Omit<Operation, "name"> {
  const name = nameOf(bound);
  const [input, output] = ["input", "output"].map((direction) => {
    const declared = childOf(abstract, WSDL, direction);
    const wrapper = rpc ? name + (direction === "output" ? "Response" : "") : undefined;
    return declared && readMessage(declared, childOf(bound, WSDL, direction), wrapper, context);
  });
  const soapAction = soapSetting(bound, "operation", "soapAction") ?? "";
  const inputNode = childOf(abstract, WSDL, "input");
  const { namespace, local } = context.portType.name;
  const steps = [namespace.replace(/\/$/, ""), local, nameOf(inputNode) || name + (output ? "Request" : "")];
  const explicitAction = inputNode?.attributes.find((attribute) => attribute.local === "Action")?.value;
  return {
    soapAction,
    action: explicitAction || soapAction || steps.join(namespace.startsWith("urn:") ? ":" : "/"),
    input: input as Message,
    output,
    faults: elementsOf(abstract, WSDL, "fault").flatMap((fault) =>
      partsOf(context.definitions.referredBy(fault, "message", "message")).map((part) => ({
        ...readPart(part, context.schemas),
        alias: nameOf(part),
      })),
    ),
    documentation: prose(childOf(abstract, WSDL, "documentation") ?? childOf(bound, WSDL, "documentation")),
  };
}

function readMessage(
  declared: XmlElement,
  bound: XmlElement | undefined,
  wrapper: string | undefined,
  { definitions, schemas, binding }: BindingContext,
): Message {
  const message = definitions.referredBy(declared, "message", "message");
  const extensions = bound ? descendantsOf(bound) : [];
  const [body] = soapElements(extensions, "body");
  const encoded = body !== undefined && attributeOf(body, "use") === "encoded";
  const headers = new Map(
    soapElements(extensions, "header").flatMap((header) =>
      partsOf(definitions.referredBy(header, "message", "message"))
        .filter((part) => nameOf(part) === attributeOf(header, "part"))
        .map((part) => [part, readHeader(part, header, schemas)] as const),
    ),
  );
  const chosen = body && attributeOf(body, "parts")?.split(/\s+/);
  const attached = extensions
    .filter((node) => isNamed(node, WSDL_MIME, "content"))
    .map((node) => attributeOf(node, "part"));
  const isAttached = (part: XmlElement): boolean => attached.includes(nameOf(part));
  const parts = partsOf(message).filter((part) =>
    chosen ? chosen.includes(nameOf(part)) : !headers.has(part) && !isAttached(part),
  );
  const namespace = (body && attributeOf(body, "namespace")) ?? binding.name.namespace;
  const reason = `the contract does not define the message ${attributeOf(declared, "message")}`;
  return {
    encoded,
    rpcWrapper: wrapper === undefined ? undefined : { namespace, local: wrapper },
    bodyType: wrapper === undefined ? bodyTypeOf(parts, schemas) : undefined,
    parts: parts.map((part) => ({ ...readPart(part, schemas, encoded), alias: nameOf(part) })),
    headers: [...headers.values()],
    attachedParts: partsOf(message).filter(isAttached).map(nameOf),
    missing: message ? undefined : { kind: "missing", reason },
  };
}

/** WCF's untyped `Message` is the whole Body. Other stacks give a part with a type an element of the part's name. */
function bodyTypeOf([only, ...rest]: readonly XmlElement[], schemas: SchemaSet): Message["bodyType"] {
  const type = only && rest.length === 0 ? referenceAt(only, "type") : undefined;
  return type && isNamed(type, WCF_MESSAGE, "MessageBody") ? schemas.type(type) : undefined;
}

/** A header part that names a type, not an element, takes its namespace from the binding. */
function readHeader(part: XmlElement, header: XmlElement, schemas: SchemaSet): ElementDeclaration {
  const declaration = readPart(part, schemas);
  const namespace = attributeOf(part, "element") ? undefined : attributeOf(header, "namespace");
  return namespace ? { ...declaration, name: { namespace, local: nameOf(part) } } : declaration;
}

function partsOf(message: Definition | undefined): XmlElement[] {
  return elementsOf(message?.node, WSDL, "part");
}

function readPart(part: XmlElement, schemas: SchemaSet, nillable = false): ElementDeclaration {
  const [element, type] = [referenceAt(part, "element"), referenceAt(part, "type")];
  if (element) return schemas.element(element);
  return {
    name: { namespace: "", local: nameOf(part) },
    type: once(() => (type ? schemas.type(type) : ANY_TYPE)),
    nillable,
    documentation: prose(childOf(part, WSDL, "documentation")),
  };
}
