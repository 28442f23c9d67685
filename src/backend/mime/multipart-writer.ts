import { randomUUID } from "node:crypto";
import type { Attachment } from "../../codec/writing.js";
import { type Payload, joined } from "../payload.js";

/** What a package says of the part that holds the envelope. */
interface Root {
  /** The part's own Content-Type. */
  readonly type: string;
  /** The package's parameters about it. */
  readonly parameters: string;
}

const START = "envelope@rinse";

/** `soapType` is the envelope's own media type, and `parameters` are that type's. */
export const swaRoot = (soapType: string, parameters: string): Root => ({
  type: soapType + parameters,
  parameters: `type="${soapType}"; start="<${START}>"`,
});

export const mtomRoot = (soapType: string, parameters: string): Root => ({
  type: `application/xop+xml${parameters}; type="${soapType}"`,
  parameters: `type="application/xop+xml"; start="<${START}>"; start-info="${soapType}"`,
});

/** A request with attachments. */
export function writePackage(
  envelope: Payload,
  root: Root,
  attachments: readonly Attachment[],
): { contentType: string; body: Payload } {
  const boundary = `uuid:${randomUUID()}`;
  const part = (id: string, type: string, bytes: Payload): Payload[] => [
    Buffer.from(
      `--${boundary}\r\nContent-ID: <${id}>\r\nContent-Type: ${type}\r\nContent-Transfer-Encoding: binary\r\n\r\n`,
    ),
    bytes,
    Buffer.from("\r\n"),
  ];
  return {
    contentType: `multipart/related; ${root.parameters}; boundary="${boundary}"`,
    body: joined([
      ...part(START, root.type, envelope),
      ...attachments.flatMap(({ id, base64, type = "application/octet-stream" }) =>
        part(id, type, Buffer.from(base64, "base64")),
      ),
      Buffer.from(`--${boundary}--\r\n`),
    ]),
  };
}
