import { type BackendSettings, isTcpUrl } from "../mapping/backend.js";
import { inTurns } from "../turns.js";
import { attemptText } from "./attempt-text.js";
import type { WholeReply } from "./buffer-sink.js";
import type { Cancellation } from "./cancellation.js";
import { type Outcome, answered, failedAfterSending } from "./outcome.js";
import { sentOverHttp, toOutgoing } from "./http/outgoing.js";
import { StatusCheck } from "./http/status-check.js";
import type { Declaration, ReplySink, Sent, SoapRequest, Transport } from "./transport.js";

/** Gives the reply in the service's place, or throws. */
export type Responder = (sent: Sent, declaration: Declaration) => WholeReply;

/** Writes requests and reads replies as usual, but takes each reply from a `Responder` instead of the network. */
export class OfflineTransport implements Transport {
  constructor(
    private readonly settings: BackendSettings,
    private readonly respond: Responder,
  ) {}

  async send<T>(
    request: SoapRequest,
    sink: ReplySink<T>,
    _: Cancellation,
    declaration: Declaration,
  ): Promise<Outcome<T>> {
    const { settings } = this;
    const sent = isTcpUrl(settings.url)
      ? { headers: {}, body: await inTurns(attemptText(request, settings)) }
      : sentOverHttp(await inTurns(toOutgoing(request, settings)), settings);
    const checked = new StatusCheck(sink, settings, request.headers);
    const watched = request.witness?.watch(sent, checked) ?? checked;
    const { status, headers, bytes } = this.respond(sent, declaration);
    try {
      watched.start(status, headers);
      if (bytes.length > 0) await watched.write(bytes);
      return answered(await watched.end());
    } catch (error) {
      return failedAfterSending(error);
    }
  }

  async probe(): Promise<void> {}

  async close(): Promise<void> {}
}
