import {
  ADDRESSING,
  ADDRESSING_2004,
  APACHE,
  SOAP11,
  SOAP12,
  SOAP12_ENC,
  SOAP_ENC,
  WCF_SERIALIZATION,
  WSDL,
  XML,
  XOP,
  XSD,
} from "../../xml/namespaces.js";

const attribute = (name: string, type = "string"): string => `<attribute name="${name}" type="${type}"/>`;
const element = (name: string, type: string, more = ""): string => `<element name="${name}" type="${type}" ${more}/>`;
const complex = (name: string, content: string): string =>
  `<complexType name="${name}"><sequence>${content}</sequence></complexType>`;
const restricted = (name: string, base: string): string =>
  `<simpleType name="${name}"><restriction base="${base}"/></simpleType>`;
const extended = (name: string, base: string, attributes: string): string =>
  `<complexType name="${name}"><simpleContent><extension base="${base}">${attributes}</extension></simpleContent></complexType>`;

const OPTIONAL = 'minOccurs="0"';
const MANY = 'minOccurs="0" maxOccurs="unbounded"';
const OTHERS = `<any namespace="##other" ${MANY}/>`;

const ENCODING = `<complexType name="Array"/>${element("Array", "t:Array")}${attribute("arrayType")}${attribute("offset")}
  <attributeGroup name="commonAttributes"/><attributeGroup name="arrayAttributes"/>`;

const XML_ATTRIBUTES = ["base", "lang", "space", "id"];

const XML_MIME = `${attribute("contentType")}${attribute("expectedContentTypes")}
  ${["base64Binary", "hexBinary"].map((name) => extended(name, name, '<attribute ref="t:contentType"/>')).join("")}`;

function addressing(uriType: string, references: string[]): string {
  const endpoints = ["EndpointReference", "ReplyTo", "From", "FaultTo"];
  return `${restricted(uriType, "anyURI")}
    ${references.map((name) => complex(`${name}Type`, `<any ${MANY}/>`) + element(name, `t:${name}Type`)).join("")}
    ${complex(
      "EndpointReferenceType",
      element("Address", `t:${uriType}`) +
        references.map((name) => element(name, `t:${name}Type`, OPTIONAL)).join("") +
        OTHERS,
    )}
    ${endpoints.map((name) => element(name, "t:EndpointReferenceType")).join("")}
    ${["MessageID", "To", "Action"].map((name) => element(name, `t:${uriType}`)).join("")}
    ${extended("RelatesToType", "anyURI", attribute("RelationshipType"))}${element("RelatesTo", "t:RelatesToType")}`;
}

/** Schemas for well-known namespaces that contracts use without importing. A contract's own definitions win. */
const SCHEMAS: ReadonlyMap<string, string> = new Map([
  [XSD, element("schema", "anyType")],
  [
    XML,
    `${attribute("lang")}${attribute("base", "anyURI")}${attribute("space")}${attribute("id", "ID")}
    <attributeGroup name="specialAttrs">${XML_ATTRIBUTES.map((name) => `<attribute ref="xml:${name}"/>`).join("")}</attributeGroup>`,
  ],
  [SOAP_ENC, ENCODING],
  [SOAP12_ENC, ENCODING],
  ["http://www.w3.org/2005/05/xmlmime", XML_MIME],
  ["http://www.w3.org/2004/11/xmlmime", XML_MIME],
  [XOP, `<complexType name="Include">${attribute("href", "anyURI")}</complexType>${element("Include", "t:Include")}`],
  [ADDRESSING, addressing("AttributedURIType", ["ReferenceParameters", "Metadata"])],
  [ADDRESSING_2004, addressing("AttributedURI", ["ReferenceProperties", "ReferenceParameters"])],
  ["http://ws-i.org/profiles/basic/1.1/xsd", restricted("swaRef", "anyURI")],
  ["http://microsoft.com/wsdl/types/", restricted("guid", "string") + restricted("char", "unsignedShort")],
  [
    WCF_SERIALIZATION,
    restricted("char", "int") +
      restricted("guid", "string") +
      restricted("duration", "duration") +
      `${attribute("Id", "ID")}${attribute("Ref", "IDREF")}${attribute("FactoryType", "QName")}`,
  ],
  [
    APACHE,
    complex("mapItem", element("key", "anyType") + element("value", "anyType", 'nillable="true"')) +
      complex("Map", element("item", "t:mapItem", `${MANY} form="unqualified"`)) +
      complex("Vector", element("item", "anyType", `${MANY} form="unqualified" nillable="true"`)) +
      restricted("DataHandler", "base64Binary"),
  ],
]);

/** Namespaces whose imports need no document. */
export function isBuiltInNamespace(namespace: string): boolean {
  return SCHEMAS.has(namespace) || [WSDL, SOAP11, SOAP12].includes(namespace);
}

export function builtInSchema(namespace: string): string | undefined {
  const content = SCHEMAS.get(namespace);
  const form = namespace === APACHE ? "unqualified" : "qualified";
  const prefix = namespace === XML ? "" : `xmlns:t="${namespace}"`;
  return (
    content &&
    `<schema xmlns="${XSD}" ${prefix} targetNamespace="${namespace}" elementFormDefault="${form}">${content}</schema>`
  );
}
