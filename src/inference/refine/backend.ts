import { innermost } from "../../codec/item-paths.js";
import { groupBy } from "../../collections.js";
import type { Port } from "../../contract/model.js";
import { isServiceUrl } from "../../mapping/backend.js";
import type { OperationView } from "../view.js";
import { comment, literal, scalar } from "../yaml.js";
import type { Fill, Section } from "./credentials.js";
import { membersOf, pathOf } from "./draft.js";
import type { Login } from "./login.js";
import { entryLines } from "./values.js";

const EXPIRED =
  /session.?(expired|time.?out|timed.?out|invalid|not.?found|fault)|(invalid|expired|unknown|no).?(session|token|ticket)|not.?(authenticated|logged.?in)|token.?(expired|invalid)|authentication.?(exception|fault)/i;

const WHY: Record<Section, string> = {
  input:
    "These inputs are the service's credentials. The gateway fills them in every operation that has them, so callers neither know nor send them.",
  soapHeaders: "These SOAP headers hold the service's credentials. Delete the members that your account does not have.",
};

export function fillLines(fills: readonly Fill[], indent: string, isExplained = true): string[] {
  return [...groupBy(fills, ({ section }) => section)].flatMap(([section, own]) => [
    ...(isExplained ? comment(WHY[section], indent) : []),
    `${indent}${section}:`,
    ...own.flatMap(({ place, filling }) => entryLines(pathOf(place), filling, `${indent}  `)),
  ]);
}

/** `wsdl` is how the file names its contract. */
export function loginLines(
  login: Login,
  fills: readonly Fill[],
  own: Port,
  views: readonly OperationView[],
  wsdl: string,
): string[] {
  const { view, port, serviceUrl } = login;
  const expired = expiryRules(views);
  const address = isServiceUrl(port.address)
    ? []
    : ["    url: http://127.0.0.1:8081/ # The contract gives no address for it."];
  return [
    ...comment(
      `The other operations take what ${view.name} gives. The gateway signs in and keeps the session, so it has no route.`,
      "  ",
    ),
    "  login:",
    `    operation: ${literal(view.name)}`,
    ...(port === own ? [] : [`    wsdl: ${literal(wsdl)}`, ...address]),
    ...fillLines(fills, "    ", false),
    ...(serviceUrl
      ? ["    # The result seems to name the address for later calls.", `    serviceUrl: ${scalar(serviceUrl)}`]
      : []),
    "    # The contract does not say how long a session lasts. This is short enough for most services.",
    "    ttl: 10m",
    ...(expired.length > 0
      ? [
          "    # These faults seem to mean that the session has ended. The gateway then signs in again.",
          "    expired:",
          ...expired.map((rule) => `      - ${rule}`),
        ]
      : [
          "    # Say how the service refuses a session that has ended, and the gateway signs in again at once.",
          "    # expired: [{ message: session }]",
        ]),
  ];
}

function expiryRules(views: readonly OperationView[]): string[] {
  const faults = new Set(views.flatMap(({ shapes }) => shapes.faults));
  const rules = [...faults].flatMap((slot) => {
    const detail = [slot.name.local, slot.type.name?.local ?? ""].find((name) => EXPIRED.test(name));
    if (detail) return [`{ detail: ${literal(detail, true)} }`];
    const members = membersOf({ ...innermost({ slot, repeated: false }), keys: [], required: true });
    const choices = members.flatMap(({ slot: { type } }) => (type.kind === "simple" && type.facets.enumeration) || []);
    // Services that list their codes also send them as the fault's own.
    return choices
      .filter((choice) => /^(invalid|expired).?session|^session.?(expired|invalid)/i.test(choice))
      .map((code) => `{ code: ${literal(code, true)} }`);
  });
  return [...new Set(rules)];
}

/** For a login whose result no operation takes. */
export function cookieHint({ name }: OperationView): string[] {
  const why = `No operation takes a result of ${name}, so the service probably keeps its session in a cookie. Either let each caller sign in and keep their own:`;
  return [
    ...comment(why, "  "),
    "  # session: cookie",
    "  # or delete its route, and let the gateway sign in for all, with the operation's inputs under `input`:",
    `  # login: { operation: ${literal(name, true)}, input: {}, ttl: 10m }`,
  ];
}
