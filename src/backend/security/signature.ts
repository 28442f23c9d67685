import { X509Certificate, createHash, randomUUID } from "node:crypto";
import { Spool, textsOf } from "../../codec/long-text.js";
import { chosenPrefix, prefixFor } from "../../codec/prefixes.js";
import {
  type Envelope,
  type EnvelopeText,
  envelopeParts,
  envelopePrefix,
  envelopeText,
  piecesOf,
} from "../../codec/soap/envelope.js";
import type { KeyPair } from "../../mapping/key-pairs.js";
import type { MessageSecurity, SuiteHash } from "../../mapping/message-security.js";
import { countText, isDue } from "../../pace.js";
import type { Work } from "../../turns.js";
import { WS_SECURITY } from "../../xml/namespaces.js";
import { ALGORITHMS, EXCLUSIVE, SIGNATURE } from "./algorithms.js";
import { digestOfBody } from "./canonical-body.js";
import { UTILITY, withPrefixesOf } from "./header-prefixes.js";
import { soap } from "./soap-package.js";

const [START, END] = ["<wsse:Security ", "</wsse:Security>"];

// The `soap` package would search the whole envelope by name, and could find a caller's elements.
const BODY = "/*/*[2]";
const TIMESTAMP = "/*/*[1]/*[last()]/*[local-name()='Timestamp']";
const TOKEN = "/*/*[1]/*[last()]/*[local-name()='UsernameToken']";
const ADDRESSING_HEADER = /<a:(Action|MessageID|ReplyTo|To)(?= xmlns:a=)/g;

/** The xml-crypto signer inside the package's. */
interface Signer {
  signatureAlgorithm: string;
  addReference(reference: { xpath: string; transforms: string[]; digestAlgorithm: string }): void;
  findHashAlgorithm(name: string): { getAlgorithmName(): string; getHash(canonical: string): string };
  getKeyInfoContent(): string;
  computeSignature(xml: string, options: { prefix?: string; existingPrefixes: Record<string, string> }): void;
  getSignatureXml(): string;
  getSignedXml(): string;
  getOriginalXmlWithIds(): string;
}

/** What the Security header holds beside the certificate and the signature. */
interface SecurityContent {
  /** A UsernameToken, or nothing. */
  readonly token: string;
  readonly hasTimestamp: boolean;
}

/** Signs the Body, the Timestamp, a UsernameToken, To and what the policy adds. Over a secured transport WCF takes only the Timestamp and To. */
export function* signedText(
  envelope: Envelope,
  addressing: string,
  keyPair: KeyPair,
  { token, hasTimestamp }: SecurityContent,
  policy?: MessageSecurity,
): Work<EnvelopeText> {
  const id = (): string => ` xmlns:wsu="${UTILITY}" wsu:Id="id-${randomUUID()}"`;
  const { hash = "sha256", isOverTransport = false } = policy ?? {};
  const signedHeaders: string[] = [];
  const ownHeaders = addressing.replace(ADDRESSING_HEADER, (start, name: string) => {
    if (!policy?.signsAddressing && name !== "To") return start;
    signedHeaders.push(`/*/*[1]/*[local-name()='${name}'][@*[local-name()='Id']]`);
    return start + id();
  });
  const bodyId = id();
  const body = new Spool();
  for (const text of textsOf({ start: envelope.body, packed: envelope.packed })) {
    body.add(withPlainLineEnds(text));
    countText(text.length);
    if (isDue()) yield;
  }
  const bare = { ...envelope, headers: "", body: body.start, packed: body.packed };
  const bodyAttributes = withPrefixesOf(envelope, `<Body${bodyId}>`).slice("<Body".length, -1);
  const digest = isOverTransport
    ? ""
    : yield* digestOfBody(piecesOf(envelopeParts(bare, "", bodyAttributes)), envelope.attachments, hash);
  // The signer builds a tree of all that it is given, so it gets an empty Body, and the digest of the real one.
  const opening = `${START}xmlns:wsse="${WS_SECURITY}" xmlns:wsu="${UTILITY}" s:mustUnderstand="1">${token}${END}`;
  const unsigned = withPlainLineEnds(
    envelopeText({ version: envelope.version, attributes: "", headers: "", body: "" }, ownHeaders + opening, bodyId),
  );
  const covered = isOverTransport ? [TIMESTAMP] : [BODY, hasTimestamp && TIMESTAMP, token && TOKEN];
  const parts = [...covered.flatMap((part) => part || []), ...signedHeaders];
  const security = securityHeader(envelope, unsigned, parts, digest, keyPair, hash);
  const headers = withPrefixesOf(envelope, ownHeaders) + security + envelope.headers;
  return envelopeParts(bare, withPlainLineEnds(headers), bodyAttributes);
}

/** Some parsers, the signer's among them, take these characters for line ends unless they are references. */
function withPlainLineEnds(text: string): string {
  return text.replace(/[\u0085\u2028\u2029]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** Only the header is taken from the package, so that none of the message passes through its serializer. */
function securityHeader(
  envelope: Envelope,
  unsigned: string,
  parts: readonly string[],
  bodyDigest: string,
  { cert = "", key = "" }: KeyPair,
  hash: SuiteHash,
): string {
  const security = new (soap().WSSecurityCert)(key, new X509Certificate(cert).toString(), undefined, {
    hasTimeStamp: parts.includes(TIMESTAMP),
    excludeReferencesFromSigning: ["Body", "Timestamp"],
    signerOptions: { idMode: "wssecurity" },
  });
  const { signer } = security as unknown as { signer: Signer };
  const { digest, rsa } = ALGORITHMS[hash];
  signer.signatureAlgorithm = rsa;
  for (const xpath of parts) signer.addReference({ xpath, transforms: [EXCLUSIVE], digestAlgorithm: digest });
  signer.findHashAlgorithm = () => ({
    getAlgorithmName: () => digest,
    getHash: (canonical) =>
      canonical.startsWith(`<${envelopePrefix(envelope)}:Body `)
        ? bodyDigest
        : createHash(hash).update(canonical).digest("base64"),
  });
  // The package calls a method that prints a deprecation warning. Both give the same header.
  signer.getOriginalXmlWithIds = signer.getSignedXml;
  const wsse = prefixFor(WS_SECURITY, "wsse", envelope.prefixes);
  usePrefixes(signer, envelope, wsse);
  security.postProcess(unsigned, "s");
  const [whole, end] = [signer.getSignedXml(), `</${wsse}:Security>`];
  return whole.slice(whole.indexOf(`<${wsse}:Security `), whole.indexOf(end)) + signer.getSignatureXml() + end;
}

/** The package has prefixes of its own. They are part of what is signed, so they change just before that. */
function usePrefixes(signer: Signer, envelope: Envelope, wsse: string): void {
  const { prefixes } = envelope;
  if (!prefixes) return;
  const [keyInfo, sign] = [signer.getKeyInfoContent(), signer.computeSignature.bind(signer)];
  signer.getKeyInfoContent = () => withPrefixesOf(envelope, keyInfo);
  signer.computeSignature = (xml) => {
    const prefixed = xml
      .replace(/<Timestamp [^>]*>/, `<Timestamp wsu:Id="id-${randomUUID()}">`)
      .replace(/(?<=<\/?)(Timestamp|Created|Expires)\b/g, "wsu:$1");
    const options = { prefix: chosenPrefix(SIGNATURE, prefixes), existingPrefixes: { [wsse]: WS_SECURITY } };
    sign(withPrefixesOf(envelope, prefixed), options);
  };
}
