import { DEFAULT_SHAPE_OPTIONS, Shapes } from "../codec/shapes/compiler.js";
import { fatalGap } from "../codec/soap/gaps.js";
import { OperationShapes } from "../codec/soap/message.js";
import type { Contract, Port } from "../contract/model.js";
import { portsByType } from "../contract/wsdl/ports.js";
import { firstFree } from "../text.js";
import { type Advice, noAdvice } from "./advice.js";
import { callablePort, loginLines, portLines, urlSection } from "./backend.js";
import { readCalls } from "./calls.js";
import { faultLines } from "./faults.js";
import { baseFor, contractNameOf, isBuiltIn, mappingNames, subjectOf } from "./names.js";
import { vocabularyOf } from "./phrase.js";
import { Refinement, type Subject } from "./refine/index.js";
import { namingFor, namingLines } from "./refine/naming.js";
import { routeLines } from "./route-text.js";
import { type InferredRoute, inferRoutes } from "./routes.js";
import { plainViews } from "./view.js";
import { kebab, wordsOf } from "./words.js";
import { comment, literal, scalar } from "./yaml.js";

export interface InferredMapping {
  /** The file's name without its ending. */
  name: string;
  text: string;
  warnings: string[];
  routeCount: number;
  /** The operations that have GET routes. */
  reads: string[];
}

export interface InferOptions {
  /** What the contract is called, in place of its service's name. */
  readonly name?: string;
  /** The mappings' names, in the order of `portsByType`. */
  readonly mappingNames?: readonly string[];
  /** Whether to write `backend.auth.basic`, from the environment. */
  readonly hasLogin?: boolean;
  /** Whether the gateway is to take on credentials, logins and error blocks. */
  readonly refine?: boolean;
  /** The file that already has a route, given as `GET /books/{}`, if any has. */
  readonly holderOf?: (route: string) => string | undefined;
}

interface PortSubject extends Subject {
  /** The operations that cannot be used, each with the reason. */
  readonly gaps: ReadonlyMap<string, string>;
}

interface InferenceContext extends InferOptions {
  readonly name: string;
  readonly contract: Contract;
  readonly wsdl: string;
  readonly shapes: Shapes;
  readonly hasSeveral: boolean;
  /** One for each port type. */
  readonly subjects: readonly PortSubject[];
}

/** A mapping file for each port type with a SOAP binding. `wsdl` is how the files are to name the contract. */
export function inferMappings(contract: Contract, wsdl: string, options: InferOptions = {}): InferredMapping[] {
  const context = contextOf(contract, wsdl, options);
  const names = options.mappingNames ?? mappingNames(portsByType(contract), context.name);
  return names.map((own, index) => inferMapping(context, context.subjects[index] as PortSubject, own));
}

/** What `--refine` would take on for this contract, each as the end of "it would". */
export function refinementsFor(contract: Contract): string[] {
  const context = contextOf(contract, "", { refine: true });
  return [...new Set(context.subjects.flatMap((subject) => refinementOf(context, subject).summary()))];
}

function contextOf(contract: Contract, wsdl: string, options: InferOptions): InferenceContext {
  const subjectsIn = (shapes: Shapes): PortSubject[] =>
    portsByType(contract).map((port) => subjectAt(callablePort(contract, port), shapes));
  const plain = subjectsIn(Shapes.plain(contract.schemas));
  const naming = namingFor(options.refine ? plain.flatMap(({ operations }) => [...operations.values()]) : []);
  const shapes = Shapes.plain(contract.schemas, { ...DEFAULT_SHAPE_OPTIONS, naming });
  const subjects = naming === DEFAULT_SHAPE_OPTIONS.naming ? plain : subjectsIn(shapes);
  const name = options.name ?? contractNameOf(contract);
  return { ...options, name, contract, wsdl, shapes, subjects, hasSeveral: subjects.length > 1 };
}

function refinementOf({ name, wsdl, shapes, subjects }: InferenceContext, subject: Subject): Refinement {
  const others = subjects.filter((other) => other !== subject);
  return new Refinement(subject, { contractName: name, wsdl, shapes, others });
}

function inferMapping(context: InferenceContext, subject: PortSubject, name: string): InferredMapping {
  const { contract } = context;
  const { port, operations, gaps } = subject;
  const advice: Advice = context.refine ? refinementOf(context, subject) : noAdvice(plainViews(operations));
  const typeNames = contract.schemas.typeNames().map(({ local }) => local);
  const calls = readCalls(advice.views, vocabularyOf(typeNames, advice.views), subjectOf(port.portType.local));
  const routes = inferRoutes(advice.clean(calls), advice.hasPlural);
  const url = urlSection(contract, port, name);
  const base = chooseBase(context, name, routes);
  const lines = [
    ...comment(`The REST API of ${port.portType.local}, inferred from its operations' names.`),
    "# Rename any path, and delete the routes that callers should not reach. `rinse check` finds mistakes.",
    "version: 1",
    `wsdl: ${literal(context.wsdl)}`,
    ...(base.path ? [`base: ${scalar(base.path)}`] : []),
    ...namingLines(context.shapes.options.naming),
    "",
    "backend:",
    ...url.lines,
    ...portLines(
      contract,
      port,
      advice.views.map((view) => view.name),
    ),
    ...(context.hasLogin ? loginLines(context.name) : []),
    ...advice.backendLines(),
    "",
    ...faultLines(
      [...operations.values()].map(({ operation }) => operation),
      advice.faultLines(),
    ),
    "",
    ...advice.typeLines(),
    routes.length > 0 ? "routes:" : "routes: {}",
    ...routeLines(routes, advice),
    ...[...advice.leftOut].flatMap(([operation, why]) => unusedLines(operation, `Left out, because ${why}.`)),
    ...[...gaps].flatMap(([operation, gap]) => unusedLines(operation, `Cannot be used: ${gap}`)),
  ];
  const warnings = [
    ...url.warnings,
    ...(base.warning ? [base.warning] : []),
    ...[...gaps].map(([operation, gap]) => `the operation ${operation} has no route: ${gap}`),
  ];
  const reads = routes.flatMap(({ method, call }) => (method === "GET" ? call.name : []));
  return { name, text: `${lines.join("\n")}\n`, warnings, routeCount: routes.length, reads };
}

function unusedLines(operation: string, why: string): string[] {
  return ["", ...comment(why, "  "), ...comment(`POST /${kebab(wordsOf(operation))}: ${operation}`, "  ")];
}

function subjectAt(port: Port, shapes: Shapes): PortSubject {
  const [usable, gaps] = [new Map<string, OperationShapes>(), new Map<string, string>()];
  for (const [name, operation] of port.operations) {
    const own = new OperationShapes(operation, shapes);
    const gap = fatalGap(own);
    if (gap) gaps.set(name, gap);
    else usable.set(name, own);
  }
  return { port, operations: usable, gaps };
}

/** A base keeps routes apart from other port types', the gateway's own and other files'. */
function chooseBase(
  context: InferenceContext,
  name: string,
  routes: readonly InferredRoute[],
): { path: string; warning?: string } {
  const clashUnder = (base: string): string | undefined => {
    for (const { method, path } of routes) {
      if (isBuiltIn(base + path)) return `${path} is kept for rinse itself`;
      const holder = context.holderOf?.(`${method} ${base}${path.replace(/\{[^}]*\}/g, "{}")}`);
      if (holder) return `${holder} already has ${method} ${base}${path}`;
    }
    return undefined;
  };
  const wanted = context.hasSeveral ? baseFor(name) : "";
  const clash = clashUnder(wanted);
  if (!clash) return { path: wanted };
  const path = firstFree(
    baseFor(context.hasSeveral ? `${context.name}/${name}` : name),
    (base) => !!clashUnder(base),
    "-",
  );
  return { path, warning: `${clash}, so these routes are under ${path}` };
}
