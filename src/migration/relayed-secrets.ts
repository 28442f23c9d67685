import type { WholeReply } from "../backend/buffer-sink.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import { atOnce } from "../turns.js";

/** A server that is given a secret may repeat it, and a compressed reply cannot be searched. */
export function withPlainReply(headers: Record<string, string>, scrubber: Scrubber): Record<string, string> {
  return scrubber.value(headers) === headers ? headers : { ...headers, "accept-encoding": "identity" };
}

export function scrubbedReply({ status, headers, bytes }: WholeReply, scrubber: Scrubber): WholeReply {
  const own = { ...headers };
  atOnce(scrubber.inData(own));
  return { status, headers: own, bytes: scrubber.bytes(bytes, status >= 400) };
}
