import { createHash, createHmac } from "node:crypto";
import type { SuiteHash } from "../../mapping/message-security.js";
import type { ConversationContext } from "../transport.js";
import { ALGORITHMS, EXCLUSIVE, SIGNATURE } from "./algorithms.js";

/** A signature with a conversation's key. The Timestamp comes in canonical form, and SignedInfo is written in it. */
export function endorsement(timestamp: string, id: string, context: ConversationContext, hash: SuiteHash): string {
  const method = (name: string, algorithm: string): string => `<${name} Algorithm="${algorithm}"></${name}>`;
  const signedInfo = [
    `<SignedInfo xmlns="${SIGNATURE}">`,
    method("CanonicalizationMethod", EXCLUSIVE),
    method("SignatureMethod", ALGORITHMS[hash].hmac),
    `<Reference URI="#${id}"><Transforms>${method("Transform", EXCLUSIVE)}</Transforms>`,
    method("DigestMethod", ALGORITHMS[hash].digest),
    `<DigestValue>${createHash(hash).update(timestamp).digest("base64")}</DigestValue></Reference></SignedInfo>`,
  ].join("");
  const value = createHmac(hash, context.key).update(signedInfo).digest("base64");
  const keyInfo = `<KeyInfo>${context.reference}</KeyInfo>`;
  return `<Signature xmlns="${SIGNATURE}">${signedInfo}<SignatureValue>${value}</SignatureValue>${keyInfo}</Signature>`;
}
