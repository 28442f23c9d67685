import type { Responder } from "../../backend/offline-transport.js";
import type { Sent } from "../../backend/transport.js";
import { fromPointer } from "../../codec/json/value.js";
import { piecesOf } from "../../codec/soap/envelope.js";
import { RinseError } from "../../errors.js";
import type { Config } from "../../mapping/config.js";
import { expand } from "../../mapping/files/environment.js";
import { SourceFile } from "../../mapping/files/source-file.js";
import type { PlanOptions } from "../../mapping/load.js";
import type { Plan, Route } from "../../mapping/plan.js";
import type { Example } from "../../mapping/routes/examples.js";
import { Redaction } from "../../telemetry/redaction.js";
import { Mask, UUID } from "../../telemetry/traces/mask.js";
import { failureWithDiff } from "../failure.js";
import { LocalGateway, type RestAnswer } from "../local-gateway.js";
import { checkMembers, checkValues, requestOf, scrubberFor } from "../run-example.js";
import { type Allowances, comparable } from "./comparison.js";
import {
  type RecordedExchange,
  type RecordedMessage,
  type Recording,
  actionIn,
  readRecording,
  replyOf,
} from "./file.js";

/** For a plan that calls no service. It then needs none of the services' addresses and credentials. */
export const WITHOUT_SERVICES: Pick<PlanOptions, "standIn"> = { standIn: async () => "http://no-service.invalid/" };

/** Sends an example's request to a gateway of its own, whose services are the recording. Throws when the SOAP or the answer has changed. */
export async function replay(
  config: Config,
  plan: Plan,
  route: Route,
  example: Example,
  path: string,
): Promise<RestAnswer> {
  const recording = readRecording(path);
  const player = new Player(recording, valuesIn(plan));
  const answer = await LocalGateway.once(config, { plan, responder: player.respond }, route, requestOf(route, example));
  const scrubber = scrubberFor(config, route, example);
  const difference = player.difference();
  if (difference) {
    const mask = new Mask(new Redaction(config.log.redact), scrubber);
    const [actual, expected] = [mask.xml(difference.actual), mask.xml(difference.expected)];
    throw failureWithDiff(`${difference.message}${firstDifferenceOf(actual, expected)}`, actual, expected);
  }
  checkValues(answer, example, scrubber);
  if (recording.members) checkMembers(answer, recording.members, scrubber);
  return answer;
}

/** For reporters that show no diff. */
function firstDifferenceOf(actual: string, expected: string): string {
  const [ours, theirs] = [actual.split("\n"), expected.split("\n")];
  const at = ours.findIndex((line, index) => line !== theirs[index]);
  const shown = (line = ""): string => line.trim().slice(0, 200);
  return actual && expected && at >= 0 ? `: expected ${shown(theirs[at])}, got ${shown(ours[at])}` : "";
}

/** What the mappings say about the values in requests. */
interface MappingValues {
  /** All their values, one on each line. Expected answers are left out, since they may repeat a generated id. */
  readonly constants: string;
  readonly unset: Allowances["unset"];
}

function valuesIn({ services }: Plan): MappingValues {
  const origins = services
    .flatMap(({ file, source }) => [...new SourceFile(file, []).parse(source).origins])
    .filter(([pointer]) => !/^\/routes\/[^/]+\/examples\/\d+\/response(\/|$)/.test(pointer));
  const unset = origins.flatMap(([pointer, { isUnset, written = "" }]) => {
    const name = (fromPointer(pointer).at(-1) ?? "").replace(/^.*\./, "").toLowerCase();
    // An unset variable is empty in a text, and makes a typed input 0 or false.
    return isUnset ? [expand(written).text, "0", "false"].map((standIn) => ({ name, standIn })) : [];
  });
  return { constants: origins.map(([, { written = "" }]) => written).join("\n"), unset };
}

/** Whether a UUID first appears in a reply. A later request that has it, such as an embed's, must repeat it exactly. */
function isIssuedByService(value: string, { exchanges }: Recording): boolean {
  if (!UUID.test(value)) return false;
  const hasIt = (message: RecordedMessage): boolean => (message.verbatim ?? message.xml ?? "").includes(value);
  const first = exchanges.find(({ request, reply }) => hasIt(request) || hasIt(reply));
  return first !== undefined && !hasIt(first.request);
}

interface Difference {
  readonly message: string;
  readonly actual: string;
  readonly expected: string;
}

/** Gives each request the reply of the recorded one that it equals. Embeds run side by side, so the order is free. */
class Player {
  private readonly unused: RecordedExchange[];
  private mismatch?: Difference;

  constructor(
    private readonly recording: Recording,
    private readonly values: MappingValues,
  ) {
    this.unused = [...recording.exchanges];
  }

  readonly respond: Responder = (sent, { operation: { name } }) => {
    const candidates = this.unused.filter(({ operation }) => operation === name);
    const match = candidates.find((exchange) => new Set(this.compared(sent, exchange)).size === 1);
    if (match) return replyOf(this.unused.splice(this.unused.indexOf(match), 1)[0] ?? match);
    const [actual, expected] = this.compared(sent, candidates[0] ?? this.unused[0]);
    const message = candidates[0] ? `the SOAP request of ${name} differs` : `the recording has no such call of ${name}`;
    this.mismatch ??= { message, actual, expected };
    throw new RinseError("unavailable", "The recording has no reply to this request.");
  };

  difference(): Difference | undefined {
    const [left] = this.unused;
    if (this.mismatch || !left) return this.mismatch;
    const [, expected] = this.compared(undefined, left);
    return { message: `the recorded call of ${left.operation} was not made`, actual: "", expected };
  }

  private compared(sent: Sent | undefined, exchange: RecordedExchange | undefined): [string, string] {
    const { recording } = this;
    const { constants, unset } = this.values;
    const isConstant = (value: string): boolean => constants.includes(value) || isIssuedByService(value, recording);
    const { body, attachments, headers = {} } = sent ?? {};
    const verbatim = body && !Buffer.isBuffer(body) ? [...piecesOf(body)].join("").replace(/^<\?xml[^>]*>/, "") : "";
    const isOverTcp = exchange !== undefined && exchange.action === undefined;
    const allowances = { age: Date.now() - Date.parse(recording.recordedAt), isConstant, unset, isOverTcp };
    const [actual, expected] = comparable(
      { verbatim: verbatim.trim(), attachments },
      exchange?.request ?? {},
      allowances,
    );
    const headed = (xml: string, action = ""): string =>
      isOverTcp || !xml ? xml : `${xml}\n<!-- action: ${action} -->`;
    return [headed(actual, actionIn(headers)), headed(expected, exchange?.action)];
  }
}
