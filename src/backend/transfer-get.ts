import { FETCH_TIMEOUT_MS } from "../contract/fetch.js";
import { type BackendSettings, readConnection } from "../mapping/backend.js";
import { readXmlStyle } from "../mapping/xml-style.js";
import { ADDRESSING } from "../xml/namespaces.js";
import { BufferSink } from "./buffer-sink.js";
import { withDeadline } from "./cancellation.js";
import { valueOf } from "./outcome.js";
import type { SoapRequest } from "./transport.js";

export const TRANSFER_GET = "http://schemas.xmlsoap.org/ws/2004/09/transfer/Get";

const REQUEST: SoapRequest = {
  envelope: { version: "1.2", attributes: "", headers: "", body: "" },
  soapAction: TRANSFER_GET,
  addressing: { namespace: ADDRESSING, action: TRANSFER_GET },
  oneWay: false,
  headers: {},
  trace: {},
};

/** WS-Transfer's Get as mexTcpBinding takes it, which has no security. */
export async function getOverTcp(url: URL, maxBytes: number): Promise<Buffer> {
  const { TcpTransport } = await import("./tcp/tcp-transport.js");
  const settings: BackendSettings = {
    ...readConnection(undefined),
    url: url.href,
    timeout: FETCH_TIMEOUT_MS,
    mtom: false,
    xml: readXmlStyle(undefined, "1.2"),
    relaysCookies: false,
    retries: 0,
    maxConcurrent: 1,
    breaker: { failures: 0, reset: 0 },
  };
  const transport = new TcpTransport(settings, maxBytes);
  try {
    const reply = await withDeadline(FETCH_TIMEOUT_MS, (cancellation) =>
      transport.send(REQUEST, new BufferSink(maxBytes), cancellation).then(valueOf),
    );
    return reply.bytes;
  } finally {
    await transport.close();
  }
}
