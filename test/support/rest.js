import { complexType, sequence, wsdlWithMembers } from "./codec.js";
import { serveMapping } from "./gateway.js";
import { recordingServer } from "./http.js";

export const XML = "application/xml";
export const FORM = "application/x-www-form-urlencoded";

/** A WCF dictionary with string keys. */
export const dictionary = (name, value) =>
  complexType(
    name,
    `<xs:annotation><xs:appinfo><IsDictionary xmlns="http://schemas.microsoft.com/2003/10/Serialization/">true</IsDictionary></xs:appinfo></xs:annotation>
    <xs:sequence><xs:element name="Pair" minOccurs="0" maxOccurs="unbounded"><xs:complexType>${sequence(`Key:string~ Value:${value}~`)}</xs:complexType></xs:element></xs:sequence>`,
  );
export const DATA_SET = complexType("Data", '<xs:sequence><xs:element ref="xs:schema"/><xs:any/></xs:sequence>');
export const attribute = (name, type = "string") => `<xs:attribute name="${name}" type="xs:${type}"/>`;

/** A service that answers Do with the very XML that it got, and a gateway whose POST /do takes and gives `v`. */
export async function mirror({ type, types, schema, route, config }) {
  const service = await recordingServer(({ text }, response) => {
    response.writeHead(200, { "content-type": "text/xml; charset=utf-8" });
    response.end(text.replace(/(<\/?\w+:Do)\b/g, "$1Response"));
  });
  const wsdl = wsdlWithMembers({ members: `<xs:element name="V" type="${type}" nillable="true"/>`, types, schema });
  const routes = { "POST /do": { operation: "Do", body: "v", ...route } };
  const api = await serveMapping({ wsdl: "shop.wsdl", backend: { url: service.url }, routes }, config, {
    "shop.wsdl": wsdl,
  });
  const post = (body, type, accept = "application/json") =>
    api("POST /do", { body, headers: { "content-type": type, accept } });
  return Object.assign(api, { post, received: service.received });
}
