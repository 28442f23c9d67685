import { createHmac } from "node:crypto";
import type { TrustVersion } from "../../mapping/message-security.js";
import { escapeAttribute } from "../../xml/escape.js";
import { WS_SECURITY } from "../../xml/namespaces.js";
import { type XmlElement, descendantsOf, elementsOf, serialize, textOf } from "../../xml/tree.js";
import { badReply } from "../failures.js";
import type { Grant } from "../sign-in.js";
import type { ConversationContext } from "../transport.js";

const NAMESPACES = {
  "2005": { trust: "http://schemas.xmlsoap.org/ws/2005/02/trust", sc: "http://schemas.xmlsoap.org/ws/2005/02/sc" },
  oasis: {
    trust: "http://docs.oasis-open.org/ws-sx/ws-trust/200512",
    sc: "http://docs.oasis-open.org/ws-sx/ws-secureconversation/200512",
  },
} as const;
const LONGEST_KEY_BITS = 4096;
/** A token gets new calls for this share of its lifetime, so that running calls can finish before it expires. */
const SHARE_USED = 0.8;

export interface TrustRequest {
  readonly action: string;
  readonly body: string;
}

export function issueRequest(version: TrustVersion, entropy: Buffer): TrustRequest {
  const { trust, sc } = NAMESPACES[version];
  const content = [
    `<t:TokenType>${sc}/sct</t:TokenType><t:RequestType>${trust}/Issue</t:RequestType>`,
    `<t:Entropy><t:BinarySecret Type="${trust}/Nonce">${entropy.toString("base64")}</t:BinarySecret></t:Entropy>`,
    `<t:KeySize>${entropy.length * 8}</t:KeySize>`,
  ];
  return { action: `${trust}/RST/SCT`, body: tokenRequest(trust, content.join("")) };
}

export function cancelRequest(version: TrustVersion, { target }: ConversationContext): TrustRequest {
  const { trust } = NAMESPACES[version];
  const content = `<t:RequestType>${trust}/Cancel</t:RequestType><t:CancelTarget>${target}</t:CancelTarget>`;
  return { action: `${trust}/RST/SCT/Cancel`, body: tokenRequest(trust, content) };
}

const tokenRequest = (trust: string, content: string): string =>
  `<t:RequestSecurityToken xmlns:t="${trust}">${content}</t:RequestSecurityToken>`;

const find = (parent: XmlElement | undefined, local: string): XmlElement | undefined =>
  parent && descendantsOf(parent).find((element) => element.local === local);

/** Reads the Body of the answer to `issueRequest`. */
export function issuedContext(version: TrustVersion, body: XmlElement, entropy: Buffer): Grant<ConversationContext> {
  const token = find(body, "SecurityContextToken");
  const identifier = textOf(find(token, "Identifier")).trim();
  if (!token || !identifier) throw badReply("it has no SecurityContextToken, so no secure conversation can begin");
  const referenceIn = (local: string, uri: string): string => {
    const [given] = elementsOf(find(body, local));
    const own = `<o:Reference URI="${escapeAttribute(uri)}" ValueType="${NAMESPACES[version].sc}/sct"/>`;
    return given
      ? serialize(given)
      : `<o:SecurityTokenReference xmlns:o="${WS_SECURITY}">${own}</o:SecurityTokenReference>`;
  };
  const id = token.attributes.find(({ local }) => local === "Id")?.value;
  const value = {
    token: serialize(token),
    reference: referenceIn("RequestedAttachedReference", id ? `#${id}` : identifier),
    target: referenceIn("RequestedUnattachedReference", identifier),
    key: keyIn(body, entropy),
  };
  const timeOf = (local: string): number => Date.parse(textOf(find(find(body, "Lifetime"), local)).trim());
  // Both times are by the service's clock, which may differ from ours.
  const lifetime = timeOf("Expires") - (timeOf("Created") || Date.now());
  return { value, lifetime: lifetime > 0 ? lifetime * SHARE_USED : undefined };
}

/** The key is the service's, the gateway's, or computed from the entropy of both. */
function keyIn(body: XmlElement, entropy: Buffer): Buffer {
  const secretIn = (parent?: XmlElement): Buffer => Buffer.from(textOf(find(parent, "BinarySecret")), "base64");
  const proof = find(body, "RequestedProofToken");
  if (!proof) return entropy;
  const isComputed = textOf(find(proof, "ComputedKey")).trim().endsWith("/PSHA1");
  const secret = secretIn(isComputed ? find(body, "Entropy") : proof);
  const bits = Number(textOf(find(body, "KeySize")) || entropy.length * 8);
  if (secret.length === 0 || !(bits > 0 && bits <= LONGEST_KEY_BITS && bits % 8 === 0))
    throw badReply("its secure conversation has no key that rinse can use");
  return isComputed ? pSha1(entropy, secret, bits / 8) : secret;
}

/** RFC 2246, section 5. */
function pSha1(secret: Buffer, seed: Buffer, length: number): Buffer {
  const hmac = (...parts: Buffer[]): Buffer => createHmac("sha1", secret).update(Buffer.concat(parts)).digest();
  let key = Buffer.alloc(0);
  for (let a = hmac(seed); key.length < length; a = hmac(a)) key = Buffer.concat([key, hmac(a, seed)]);
  return key.subarray(0, length);
}
