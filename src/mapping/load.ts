import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { isContractUrl } from "../contract/fetch.js";
import type { Contract } from "../contract/model.js";
import { RinseError } from "../errors.js";
import { type Connection, readConnection } from "./backend.js";
import { checkCollisions } from "./collisions.js";
import type { Config } from "./config.js";
import { ContractCache, filesOf } from "./contract-cache.js";
import { MAPPING_FILE, mappingFilesOf, pathOf } from "./files/mapping-files.js";
import { ConfigurationError, type Problem, inReadingOrder, isError } from "./files/problems.js";
import { checkAgainstSchema } from "./files/schema-check.js";
import type { Setting } from "./files/setting.js";
import { SourceFile, type SourceOptions } from "./files/source-file.js";
import type { WrittenMapping } from "./format.js";
import type { Plan, Route } from "./plan.js";
import { checkEmbeds } from "./routes/embeds.js";
import { resolveLinks } from "./routes/links.js";
import { parseRequestLine } from "./routes/pattern.js";
import { isCredentialName, secretsOf } from "./secrets.js";
import { type ReadService, readService } from "./service.js";

export interface PlanOptions {
  readonly openContract: (location: string, connection?: Connection) => Promise<Contract>;
  /** Writes the mappings for a contract that is served without any. */
  readonly inferMappings: (
    contract: Contract,
    location: string,
  ) => Promise<{ name: string; text: string; warnings: string[] }[]>;
  /** Gives a further warning for a route, if it has one. */
  readonly adviceOn?: (route: Route) => string | undefined;
  readonly contracts?: ContractCache;
  /** Gets the path of every file and folder that the plan depends on, also when loading fails. */
  readonly dependsOn?: (path: string) => void;
  /** Gets each file's secrets, also when loading fails. */
  readonly onSecrets?: (secrets: readonly string[]) => void;
  /** Gives the URL of a service to call in place of each real one, whose own settings are then not read. */
  readonly standIn?: (contract: Contract) => Promise<string>;
  /** Sends every caller to a route's successor. */
  readonly successors?: "all";
  /** Skips successors and the login's `serviceUrl`, so that requests go only to the service's own address. */
  readonly isDryRun?: boolean;
}

// JSON Pointers of the settings that are skipped for a stand-in, because their variables may not be set.
const REAL_SERVICES = /^\/backend\/(url|auth|tls|proxy|headers|login\/(url|serviceUrl))$/;
const SUCCESSORS = /^\/routes\/[^/]+\/successor$/;
const LOGIN_SERVICE_URL = /^\/backend\/login\/serviceUrl$/;

/** Whether the value is a credential in a message. A stand-in ignores it, so its variable need not be set. */
function isCredentialValue(pointer: string): boolean {
  const member = /^\/(?:routes\/[^/]+\/(?:input|soapHeaders)|types\/.+?\/(?:set|default))\/(.+)/.exec(pointer)?.[1];
  return member
    ? isCredentialName(member.replaceAll("/", "."))
    : /^\/backend\/(login\/)?(input|soapHeaders)\//.test(pointer);
}

function sourceOptionsFor({ standIn, successors, isDryRun }: PlanOptions): SourceOptions {
  const skipped = [
    ...(standIn ? [REAL_SERVICES] : []),
    ...((standIn && !successors) || isDryRun ? [SUCCESSORS] : []),
    ...(isDryRun ? [LOGIN_SERVICE_URL] : []),
  ];
  return { skips: (pointer) => skipped.some((each) => each.test(pointer)), excuses: standIn && isCredentialValue };
}

function moveAllCallers({ routes = {} }: WrittenMapping): void {
  for (const route of Object.values(routes)) {
    if (typeof route === "object" && route.successor)
      route.successor = { ...route.successor, shadow: undefined, percent: 100 };
  }
}

/** Loads what the settings name: a mappings folder, one mapping file, or a contract. Throws with every mistake that it finds. */
export async function loadPlan(config: Config, options: PlanOptions): Promise<Plan> {
  return new PlanLoader(options).load(config);
}

/** A contract may have any file name, so it is whatever is neither a folder nor a mapping. */
function namesContract(target: string): boolean {
  return (
    isContractUrl(target) ||
    (!MAPPING_FILE.test(target) && existsSync(pathOf(target)) && statSync(pathOf(target)).isFile())
  );
}

class PlanLoader {
  private readonly problems: Problem[] = [];
  private readonly contracts: ContractCache;
  private readonly dependsOn: (path: string) => void;

  constructor(private readonly options: PlanOptions) {
    this.contracts = options.contracts ?? new ContractCache();
    this.dependsOn = options.dependsOn ?? (() => {});
  }

  async load(config: Config): Promise<Plan> {
    const read: ReadService[] = [];
    for (const file of await this.sourcesOf(config.mappings)) {
      // Secrets are collected before and after the check, which removes invalid values and corrects misspelt keys.
      this.options.onSecrets?.(secretsOf(file));
      const mapping = checkAgainstSchema<WrittenMapping>(file, "mapping");
      this.options.onSecrets?.(secretsOf(file));
      const contract = mapping && (await this.contractOf(mapping, mapping.get("wsdl")));
      if (mapping && !contract) checkRouteKeys(mapping);
      if (!mapping || !contract) continue;
      const url = await this.options.standIn?.(contract);
      if (url) mapping.value.backend = { ...mapping.value.backend, url };
      if (this.options.successors) moveAllCallers(mapping.value);
      const login = mapping.get("backend")?.get("login");
      const loginContract = await this.contractOf(mapping, login?.get("wsdl"));
      if (login?.get("wsdl") && !loginContract) continue;
      if (url && login && loginContract) login.value.url = await this.options.standIn?.(loginContract);
      read.push(await readService(mapping, { contract, loginContract }, config, this.dependsOn));
    }
    checkCollisions(read);
    const routes = read.flatMap((each) => each.routes.map(({ route }) => route));
    // A link to a route that has a mistake of its own would be a second report of that mistake.
    const written = read.reduce((count, { mapping }) => count + Object.keys(mapping.value.routes ?? {}).length, 0);
    if (routes.length === written) resolveLinks(routes);
    checkEmbeds(routes);
    for (const { route, setting } of read.flatMap((each) => each.routes)) {
      const advice = this.options.adviceOn?.(route);
      if (advice) setting.warn(advice);
    }
    if (this.problems.some(isError)) throw new ConfigurationError(this.problems);
    return {
      services: read.map(({ service }) => service),
      routes,
      logins: new Map(read.flatMap(({ service, login }) => (login ? [[service, login]] : []))),
      warnings: inReadingOrder(this.problems),
    };
  }

  private async sourcesOf(target: string): Promise<SourceFile[]> {
    if (namesContract(target)) return this.inferredFrom(isContractUrl(target) ? target : pathOf(target));
    this.dependsOn(pathOf(target));
    return mappingFilesOf(target, this.problems).map((path) => {
      this.dependsOn(path);
      return new SourceFile(path, this.problems, sourceOptionsFor(this.options)).read();
    });
  }

  /** The mappings that `rinse init` would write. */
  private async inferredFrom(location: string): Promise<SourceFile[]> {
    const contract = await this.contractAt(location);
    const inferred = await this.options.inferMappings(contract, location);
    return inferred.map(({ name, text, warnings }) => {
      this.problems.push(
        ...warnings.map((message): Problem => ({ severity: "warning", file: contract.location, message })),
      );
      return new SourceFile(`${name}.yaml`, this.problems).parse(text);
    });
  }

  private async contractOf(
    mapping: Setting<WrittenMapping>,
    named: Setting<string> | undefined,
  ): Promise<Contract | undefined> {
    if (!named) return undefined;
    const wsdl = named.value;
    try {
      return await this.contractAt(
        isContractUrl(wsdl) ? wsdl : mapping.file.resolve(wsdl),
        readConnection(mapping.get("backend")),
      );
    } catch (error) {
      if (!(error instanceof RinseError)) throw error;
      return named.error(error.message);
    }
  }

  private async contractAt(location: string, connection?: Connection): Promise<Contract> {
    if (!isContractUrl(location)) this.dependsOn(location);
    const contract = await this.contracts.get(location, () => this.options.openContract(location, connection));
    for (const path of filesOf(contract)) this.dependsOn(path);
    // A missing import may yet turn up beside the contract.
    if (contract.warnings.length > 0 && !isContractUrl(location)) this.dependsOn(dirname(location));
    return contract;
  }
}

/** Checks the route keys, which is all that can be done without the contract. */
function checkRouteKeys(mapping: Setting<WrittenMapping>): void {
  for (const [key, setting] of mapping.get("routes")?.entries() ?? []) {
    const line = parseRequestLine(key, "");
    if (typeof line === "string") setting.keyError(line);
  }
}
