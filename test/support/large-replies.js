import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { PREFIXES, complexType, envelope, schemaOf, sequence, wsdlWithParts } from "./codec.js";
import { wsdlFor } from "./contracts.js";
import { soapService } from "./gateway.js";

const repeat = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join("");
const list = (count, write) => `[${Array.from({ length: count }, (_, index) => write(index))}]`;
const reply = (content) => envelope(`<DoResponse xmlns="urn:shop">${content}</DoResponse>`);
const inValue = (content) => reply(`<V>${content}</V>`);
const anonymous = (content, more = "") =>
  `<xs:element name="V"><xs:complexType ${more}>${content}</xs:complexType></xs:element>`;
const ANY = '<xs:sequence><xs:any minOccurs="0" maxOccurs="unbounded"/></xs:sequence>';
const LINE = "QUJD".repeat(19);
const XOP = "http://www.w3.org/2004/08/xop/include";
const PACKAGE = 'multipart/related; boundary=edge; type="application/xop+xml"';
const include = (id) => `<Include xmlns="${XOP}" href="cid:${id}"/>`;
const part = (id, content, more = "") => `--edge\r\nContent-ID: <${id}>\r\n${more}\r\n${content}\r\n`;
const pack = (xml, parts) => `${part("root", xml)}${parts}--edge--`;
const P = { P: "N:int?" };

const onePart = {
  members: "V:base64Binary",
  unit: 3,
  type: PACKAGE,
  xml: (count) => pack(inValue(include(1)), part(1, "ABC".repeat(count))),
  answer: (count) => `"${"QUJD".repeat(count)}"`,
};
const numbers = {
  members: "N:int*",
  unit: 8,
  xml: (count) => reply("<N>1</N>".repeat(count)),
  answer: (count) => `[${"1,".repeat(count - 1)}1]`,
};
const escaped = {
  members: "V:string",
  unit: 20,
  xml: (count) => inValue("&lt;a&gt;1&lt;/a&gt;".repeat(count)),
  answer: (count) => `"${"<a>1</a>".repeat(count)}"`,
};
const text = (piece, write = (all) => all) => ({
  members: "V:string",
  unit: Buffer.byteLength(piece),
  xml: (count) => inValue(write(piece.repeat(count))),
  answer: (count) => JSON.stringify(piece.repeat(count)),
});
const asXml = { accept: "application/xml" };
const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n';

/** Replies to Do that repeat something of about `unit` bytes, each with the answer that it must give. */
export const LARGE_REPLIES = {
  "small numbers": numbers,
  "empty objects": {
    members: "P:P*",
    types: P,
    unit: 4,
    xml: (count) => reply("<P/>".repeat(count)),
    answer: (count) => `[${"{},".repeat(count - 1)}{}]`,
  },
  "exact decimals": {
    members: "V:Prices",
    types: { Prices: "D:decimal*" },
    unit: 13,
    xml: (count) => inValue(repeat(count, (index) => `<D>${index % 1000}.50</D>`)),
    answer: (count) => list(count, (index) => `${index % 1000}.50`),
  },
  "an xs:list": {
    members: "V:Words",
    schema: '<xs:simpleType name="Words"><xs:list itemType="xs:int"/></xs:simpleType>',
    unit: 3,
    xml: (count) => inValue("12 ".repeat(count)),
    answer: (count) => `[${"12,".repeat(count - 1)}12]`,
  },
  "escaped XML": escaped,
  "a CDATA section": text('<a b="]]">1</a>', (all) => `<![CDATA[${all}]]>`),
  "Base64 in lines": {
    members: "V:base64Binary",
    unit: 78,
    xml: (count) => inValue(`${LINE}\r\n`.repeat(count)),
    answer: (count) => `"${LINE.repeat(count)}"`,
  },
  "non-Latin text": text("Привет, 世界 😀 "),
  "Latin text with a few other characters": text(`${"a".repeat(997)}€`),
  "one MIME part": onePart,
  "one MIME part, raw": { ...onePart, route: { content: "image/png" }, answer: (count) => "ABC".repeat(count) },
  "one MIME part in Base64": {
    ...onePart,
    unit: 78,
    xml: (count) =>
      pack(inValue(include(1)), part(1, `${LINE}\r\n`.repeat(count), "Content-Transfer-Encoding: base64\r\n")),
    answer: (count) => `"${LINE.repeat(count)}"`,
  },
  "one MIME part, quoted-printable": {
    ...onePart,
    unit: 11,
    xml: (count) =>
      pack(
        inValue(include(1)),
        part(1, "=41B=43= \r\n".repeat(count), "Content-Transfer-Encoding: quoted-printable\r\n"),
      ),
  },
  "many MIME parts": {
    members: "V:base64Binary*",
    unit: 120,
    type: PACKAGE,
    xml: (count) =>
      pack(
        reply(repeat(count, (id) => `<V>${include(id)}</V>`)),
        repeat(count, (id) => part(id, id)),
      ),
    answer: (count) => list(count, (id) => `"${btoa(id)}"`),
  },
  "a dictionary": {
    members: "V:ArrayOfKeyValueOfstringint",
    types: { ArrayOfKeyValueOfstringint: "E:Entry*", Entry: "Key:string Value:int" },
    unit: 42,
    xml: (count) => inValue(repeat(count, (index) => `<E><Key>k${index}</Key><Value>1</Value></E>`)),
    answer: (count) => `{${list(count, (index) => `"k${index}":1`).slice(1, -1)}}`,
  },
  "WCF references": {
    members: "P:P*",
    types: P,
    unit: 58,
    xml: (count) => reply(repeat(count, (id) => `<P z:Id="i${id}"><N>${id}</N></P><P z:Ref="i${id}"/>`)),
    answer: (count) => list(count, (id) => `{"n":${id}},{"n":${id}}`),
  },
  "Axis multiRefs": {
    wsdl: wsdlWithParts({
      use: "encoded",
      parts: {},
      reply: { v: "tns:Ps" },
      schemas: schemaOf(
        "urn:shop",
        complexType("P", sequence("N:int")) +
          complexType(
            "Ps",
            '<xs:complexContent><xs:restriction base="enc:Array"><xs:attribute ref="enc:arrayType" wsdl:arrayType="tns:P[]"/></xs:restriction></xs:complexContent>',
          ),
      ),
    }),
    unit: 150,
    xml: (count) =>
      envelope(
        `<tns:DoResponse><v>${repeat(count, (id) => `<item href="#id${id}"/>`)}</v></tns:DoResponse>` +
          repeat(
            count,
            (id) =>
              `<multiRef id="id${id}" enc:root="0" i:type="n${id}:P" xmlns:n${id}="urn:shop"><N i:type="xs:int">${id}</N></multiRef>`,
          ),
      ),
    answer: (count) => list(count, (id) => `{"n":${id}}`),
  },
  "many items of $any": {
    members: anonymous(ANY),
    unit: 24,
    xml: (count) => inValue('<row xmlns="">1234</row>'.repeat(count)),
    answer: (count) => `{"$any":${list(count, () => '"<row>1234</row>"')}}`,
  },
  "one document in anyType": {
    members: "V:anyType",
    unit: 8,
    xml: (count) => inValue(`<o:all>${"<a>1</a>".repeat(count)}</o:all>`),
    answer: (count) =>
      JSON.stringify({ $any: [`<o:all xmlns:o="urn:other" xmlns="urn:shop">${"<a>1</a>".repeat(count)}</o:all>`] }),
  },
  "mixed content": {
    members: anonymous(sequence("B:string*"), 'mixed="true"'),
    unit: 21,
    xml: (count) => inValue('<b xmlns="">1</b>text'.repeat(count)),
    answer: (count) => `{"$any":${list(count, () => '"<b>1</b>","text"')}}`,
  },
  "a DataSet": {
    members: anonymous('<xs:sequence><xs:element ref="xs:schema"/><xs:any/></xs:sequence>'),
    unit: 34,
    xml: (count) =>
      inValue(
        `<xs:schema ${PREFIXES} xmlns=""><xs:element name="Set"><xs:complexType><xs:choice maxOccurs="unbounded">` +
          `<xs:element name="T"><xs:complexType>${sequence("N:int")}</xs:complexType></xs:element>` +
          '</xs:choice></xs:complexType></xs:element></xs:schema><d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1">' +
          `<Set xmlns="">${repeat(count, (id) => `<T d:id="T${id}"><N>${id}</N></T>`)}</Set></d:diffgram>`,
      ),
    answer: (count) => `{"t":${list(count, (id) => `{"n":${id}}`)}}`,
  },
  "a fault": {
    members: "V:string",
    unit: 18,
    status: 400,
    xml: (count) =>
      envelope(
        `<e:Fault><faultcode>e:Client</faultcode><faultstring>No.\n${"#0 <b>a</b>".repeat(count)}</faultstring>` +
          `<detail>${"<a></a>".repeat(count)}</detail></e:Fault>`,
      ),
    answer: () => /"detail":"No\."/,
  },
  "unknown elements": {
    members: "V:string",
    unit: 8,
    xml: (count) => reply(`${"<X>1</X>".repeat(count)}<V>ok</V>`),
    answer: () => '"ok"',
  },
  "small numbers, as XML": {
    ...numbers,
    headers: asXml,
    answer: (count) => `${DECLARATION}<items>${"<item>1</item>".repeat(count)}</items>`,
  },
  "escaped XML, as XML": {
    ...escaped,
    headers: asXml,
    answer: (count) => `${DECLARATION}<result>${"&lt;a&gt;1&lt;/a&gt;".repeat(count)}</result>`,
  },
  "escaped XML, with gzip": { ...escaped, headers: { "accept-encoding": "gzip" } },
};

export const wsdlOf = ({ wsdl, members, types, schema }) =>
  wsdl ?? wsdlFor({ operations: { Do: ["", members] }, types, schema });

/** A mapping's files for a service that gives so many bytes in this shape, and the check of a gateway that serves them. */
export async function replyOf(name, bytes, id = "shop") {
  const shape = LARGE_REPLIES[name];
  const count = Math.floor(bytes / shape.unit);
  const { url } = await soapService((_, response) => {
    response.writeHead(200, { "content-type": shape.type ?? "text/xml" }).end(shape.xml(count));
  });
  const routes = { [`POST /${id}`]: { operation: "Do", ...shape.route } };
  const mapping = { version: 1, wsdl: `${id}.wsdl`, backend: { url }, routes };
  const check = async (api) => {
    const got = await api(`POST /${id}`, { headers: shape.headers });
    const text = got.headers["content-encoding"] ? gunzipSync(got.bytes).toString() : got.text;
    const expected = shape.answer(count);
    assert.equal(got.status, shape.status ?? 200, text.slice(0, 500));
    assert.ok(expected instanceof RegExp ? expected.test(text) : text === expected, text.slice(0, 500));
  };
  return { files: { [`${id}.yaml`]: mapping, [`${id}.wsdl`]: wsdlOf(shape) }, check };
}
