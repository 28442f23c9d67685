import { type Place, itemOf, membersAt } from "../../codec/paths.js";
import type { Shapes } from "../../codec/shapes/compiler.js";
import { OperationShapes } from "../../codec/soap/message.js";
import { groupBy } from "../../collections.js";
import type { Port } from "../../contract/model.js";
import { counted } from "../../text.js";
import type { Call } from "../calls.js";
import type { Advice, RouteExtras } from "../advice.js";
import { subjectOf } from "../names.js";
import { type OperationView, plainViews } from "../view.js";
import { comment, literal } from "../yaml.js";
import { cookieHint, fillLines, loginLines } from "./backend.js";
import { mayBeOwnAccount } from "./credential-names.js";
import { type Fill, fitsFill, leavesOf } from "./credentials.js";
import { pathOf, shareOut, without } from "./draft.js";
import { actingAmong } from "./effects.js";
import { type Failure, failuresOf, fitsFailure } from "./failures.js";
import { withClearKeys } from "./keys.js";
import { pluralTest } from "./plurals.js";
import { ruleLines } from "./rule-lines.js";
import { type SignInPlan, planSignIn } from "./sign-in.js";
import { spellingsOf } from "./spelling.js";
import { typeLines, unwrappedShapes, wrappersIn } from "./types.js";
import { Variables, flowOf } from "./values.js";

export interface Subject {
  readonly port: Port;
  readonly operations: ReadonlyMap<string, OperationShapes>;
}

interface Surroundings {
  readonly contractName: string;
  /** How the file names its contract. */
  readonly wsdl: string;
  readonly shapes: Shapes;
  /** The contract's other port types. */
  readonly others: readonly Subject[];
}

/** Decides what the gateway takes on itself for one port, and shows inference what is left of each operation. */
export class Refinement implements Advice {
  readonly views: readonly OperationView[];
  readonly leftOut: Advice["leftOut"];
  readonly hasPlural: Advice["hasPlural"];
  private readonly wrappers: ReturnType<typeof wrappersIn>;
  private readonly signIn: SignInPlan;
  private readonly fills: { shared: Fill[]; own: Fill[] };
  private readonly failures: { shared: Failure[]; own: Failure[] };
  private readonly payloads: ReadonlyMap<string, Failure>;
  /** The operations in which the gateway fills an input. */
  private readonly filled: ReadonlySet<string>;
  private readonly acting = new Set<string>();

  constructor(
    private readonly subject: Subject,
    private readonly surroundings: Surroundings,
  ) {
    const { port, operations } = subject;
    this.wrappers = wrappersIn([...operations.values()], surroundings.shapes);
    const shapes = unwrappedShapes(surroundings.shapes, this.wrappers);
    const all = respelled(
      plainViews(
        new Map([...operations].map(([name, { operation }]) => [name, new OperationShapes(operation, shapes)])),
      ),
      port,
    );
    const others = surroundings.others.map((other): [Port, OperationView[]] => [
      other.port,
      plainViews(other.operations),
    ]);
    this.signIn = planSignIn(all, [[port, all], ...others], new Variables(surroundings.contractName));
    const { login, routed, fills, leftOut } = this.signIn;
    this.leftOut = leftOut;
    const called = login?.port === port ? [...routed, login.view] : routed;
    this.fills = shareOut(fills, routed, fitsFill);
    const failures = failuresOf(called);
    this.failures = shareOut(failures, called, fitsFailure);
    this.payloads = new Map(failures.flatMap((each) => (each.payload ? [[each.view.name, each]] : [])));
    const filled = groupBy(
      fills.filter(({ section }) => section === "input"),
      ({ view }) => view,
    );
    this.filled = new Set([...filled.keys()].map(({ name }) => name));
    this.views = routed.map((view) => ({
      ...view,
      root: without(view.root, filled.get(view)?.map(({ place }) => place) ?? []),
      result: this.payloads.get(view.name)?.payload ?? view.result,
      hidesToken: view.hidesToken && !filled.has(view),
    }));
    const typeNames = shapes.schemas.typeNames().map(({ local }) => local);
    this.hasPlural = pluralTest([...operations.keys(), ...typeNames]);
  }

  clean(calls: readonly Call[]): Call[] {
    const clear = withClearKeys(calls);
    const acting = actingAmong(clear);
    for (const { name } of acting) this.acting.add(name);
    return clear.map((call) => (acting.has(call) ? { ...call, intent: "act" } : call));
  }

  backendLines(): string[] {
    const { subject, views, surroundings } = this;
    const { login, loginFills, cookieLogin } = this.signIn;
    return [
      ...(login ? loginLines(login, loginFills, subject.port, views, surroundings.wsdl) : []),
      ...fillLines(this.fills.shared, "  "),
      ...(cookieLogin ? cookieHint(cookieLogin) : []),
    ];
  }

  faultLines(): string[] {
    return [
      ...ruleLines(this.failures.shared, "  "),
      ...comment(
        "Services also send faults that they do not declare. See one with `rinse call`, and match its text or code:",
        "  ",
      ),
      "  # - { message: not found, status: 404 }",
      "  # - { message: does not exist, status: 404 }",
    ];
  }

  typeLines(): string[] {
    return typeLines(this.wrappers, this.views, this.surroundings.shapes);
  }

  extrasOf({ name }: Call): RouteExtras {
    const fills = this.fills.own.filter(({ view }) => view.name === name);
    const entriesOf = (section: Fill["section"]): [string, string][] =>
      fills.filter((fill) => fill.section === section).map(({ place, filling }) => [pathOf(place), flowOf(filling)]);
    const rules = this.failures.own.filter(({ view }) => view.name === name);
    const { payload, view } = this.payloads.get(name) ?? {};
    const isActive = rules.some(({ isCertain }) => isCertain);
    const shown = this.views.find((each) => each.name === name);
    const result = shown?.result;
    return {
      comments: [
        ...(result ? answerComments(result) : []),
        ...(this.acting.has(name)
          ? ["Despite its name it seems to buy, cancel, issue or consume something, so it is a POST."]
          : []),
        ...(fills.length > 0 ? ["The gateway fills in the service's credentials."] : []),
        ...this.accountComments(shown),
      ],
      input: entriesOf("input"),
      soapHeaders: entriesOf("soapHeaders"),
      lines: [
        ...(payload
          ? [`result: ${literal(pathOf(payload, view?.result))} # The rest of the result is about the call.`]
          : []),
        ...(rules.length > 0 ? [`${isActive ? "" : "# "}faults:`, ...ruleLines(rules, "  ")] : []),
      ],
    };
  }

  /** An operation that lacks the credentials which most others take may have an account of its own. */
  private accountComments(view: OperationView | undefined): string[] {
    if (!view || this.filled.has(view.name) || this.filled.size * 2 < this.views.length) return [];
    return leavesOf(view.root)
      .filter(mayBeOwnAccount)
      .map(
        (place) => `If ${pathOf(place)} is your own account, give it in backend.input, and callers will not see it.`,
      );
  }

  /** What it takes on, each as the end of "--refine would". */
  summary(): string[] {
    const credentials = new Set(
      [...this.fills.shared, ...this.fills.own].filter(({ line }) => line.includes("${")).map(({ subject }) => subject),
    );
    const rules = new Set(
      [...this.failures.shared, ...this.failures.own]
        .filter(({ isCertain }) => isCertain)
        .map(({ subject }) => subject),
    );
    return [
      this.signIn.login && `sign in with ${this.signIn.login.view.name}`,
      credentials.size > 0 && "take the service's credentials from the environment",
      rules.size > 0 && "give errors inside results a status",
      this.surroundings.shapes.options.naming === "withoutField" && "take Field off the members' names",
      this.wrappers.size > 0 && `unwrap ${counted(this.wrappers.size, "type")}`,
    ].filter((each) => typeof each === "string");
  }
}

/** Names the type that `types` must address to change an answer. */
function answerComments(result: Place): string[] {
  const item = itemOf(result);
  const slot = item ?? result.slot;
  const name = membersAt({ slot, repeated: false }).length > 0 && slot.shapes.names.readable(slot.type);
  return name ? [`Answer: ${item ? "a list of " : ""}${name}`] : [];
}

function respelled(views: readonly OperationView[], { portType }: Port): OperationView[] {
  const spellings = spellingsOf(
    views.map(({ spelling }) => spelling.name),
    subjectOf(portType.local),
  );
  return views.map((view, index) => ({ ...view, spelling: spellings[index] ?? view.spelling }));
}
