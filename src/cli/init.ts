import { existsSync, lstatSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { openContract } from "../backend/contract-source.js";
import { isContractUrl, isUrl } from "../contract/fetch.js";
import { contractFiles } from "../contract/save.js";
import { RinseError, whyUnreadable } from "../errors.js";
import { shortPath } from "../mapping/files/problems.js";
import { secretsOfUrl } from "../mapping/secrets.js";
import { loginVariables } from "../inference/backend.js";
import { type InferredMapping, inferMappings, refinementsFor } from "../inference/index.js";
import { nameInProject, routesInProject } from "../inference/project.js";
import { variablesIn } from "../inference/refine/values.js";
import { counted, listed } from "../text.js";
import { printError, scrubber } from "./report.js";

export interface InitOptions {
  out?: string;
  force?: boolean;
  user?: string;
  refine?: boolean;
}

/** Saves a contract under `wsdl/`, and writes its inferred mappings to `mappings/`. */
export async function init(wsdl: string, { out = ".", force = false, user, refine }: InitOptions): Promise<void> {
  const { location, hasLogin } = withLogin(wsdl, user);
  scrubber.add(secretsOfUrl(location));
  const contract = await openContract(location);
  const project = resolve(out.replaceAll("\\", "/"));
  const { name, mappingNames } = await nameInProject(project, contract);
  const holders = routesInProject(project, mappingNames);
  const holderOf = (route: string): string | undefined => holders.get(route);
  const mappings = inferMappings(contract, `../wsdl/${name}/${name}.wsdl`, {
    name,
    mappingNames,
    hasLogin,
    holderOf,
    refine,
  });

  const [contractFolder, mappingFolder] = [join(project, "wsdl", name), join(project, "mappings")];
  const mappingPath = (mapping: { name: string }): string => join(mappingFolder, `${mapping.name}.yaml`);
  const files = new Map([
    ...mappings.map((mapping) => [mappingPath(mapping), mapping.text] as const),
    ...[...contractFiles(contract, name)].map(([file, text]) => [join(contractFolder, file), text] as const),
  ]);
  checkTargets([...files.keys()], force);
  for (const [path, text] of files) write(path, text);

  const imports = contract.documents.length - 1;
  const entry = shortPath(join(contractFolder, `${name}.wsdl`));
  console.log(`Wrote ${entry}${imports > 0 ? ` and ${counted(imports, "import")}` : ""}`);
  for (const mapping of mappings)
    console.log(`Wrote ${shortPath(mappingPath(mapping))} with ${counted(mapping.routeCount, "route")}`);
  for (const warning of new Set([...contract.warnings, ...mappings.flatMap(({ warnings }) => warnings)]))
    printError(`warning: ${warning}`);
  if (hasLogin) console.log(`The login is not saved: set ${loginVariables(name).join(" and ")} before serving.`);
  if (refine) printChecklist(mappings);
  console.log(`\nNext: ${serveCommand(shortPath(mappingFolder))}`);
  console.log(`To try it without the service, point backend.url at: rinse mock ${inShell(entry)}`);
  if (!refine) console.log(refineOffer(refinementsFor(contract)));
}

function refineOffer(steps: readonly string[]): string {
  if (steps.length === 0) return "For this contract, --refine would only look again at the routes' names and methods.";
  return `With --refine, init would also ${new Intl.ListFormat("en").format(steps)}.`;
}

/** What only a person can do, or confirm. */
function printChecklist(mappings: readonly InferredMapping[]): void {
  const wrapped = (names: readonly string[]): string => names.join(", ").replace(/(.{1,98})(?: |$)/g, "\n  $1");
  const variables = variablesIn(mappings.map(({ text }) => text).join(""));
  if (variables.length > 0) console.log(`\nSet these environment variables:${wrapped(variables)}`);
  const reads = mappings.flatMap((mapping) => mapping.reads);
  if (reads.length > 0)
    console.log(
      `\nThese became GETs, which may be retried and cached. Confirm that none changes anything:${wrapped(reads)}`,
    );
}

const inShell = (path: string): string => (/[^\w./\\:-]/.test(path) ? `"${path}"` : path);

const serveCommand = (folder: string): string =>
  folder === "mappings" ? "rinse serve" : `rinse serve ${inShell(folder)}`;

/** The location with the login in it, as `openContract` takes it. */
function withLogin(wsdl: string, login: string | undefined): { location: string; hasLogin: boolean } {
  if (!isContractUrl(wsdl)) return { location: wsdl, hasLogin: login !== undefined };
  // The text may hold a password, so it is not repeated.
  if (!URL.canParse(wsdl))
    throw new RinseError("contract", "the WSDL's URL is not valid; if it holds a password, give that with --user");
  const url = new URL(wsdl);
  const [user, ...rest] = login?.split(":") ?? [];
  if (user !== undefined) url.username = encodeURIComponent(user);
  if (url.username && rest.length > 0) url.password = encodeURIComponent(rest.join(":"));
  else if (url.username && !url.password) url.password = encodeURIComponent(process.env.RINSE_PASSWORD ?? "");
  // No login goes over net.tcp.
  return { location: url.href, hasLogin: url.username !== "" && isUrl(url.href) };
}

/** Refuses before anything is written, so that a refusal leaves no half of a project. */
function checkTargets(paths: readonly string[], force: boolean): void {
  for (const path of paths) {
    let folder = dirname(path);
    while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
    if (!statSync(folder).isDirectory()) throw cannotWrite(path, `${shortPath(folder)} is not a folder`);
    if (existsSync(path) && statSync(path).isDirectory()) throw cannotWrite(path, "it is a folder");
  }
  const existing = force ? [] : paths.filter((path) => existsSync(dirname(path)) && isThere(path)).map(shortPath);
  if (existing.length === 0) return;
  throw new RinseError(
    "configuration",
    `${listed(existing, 3)} already ${existing.length === 1 ? "exists" : "exist"}; nothing was written. Add --force to overwrite, or choose another folder with --out`,
  );
}

/** A link that leads nowhere counts too. */
function isThere(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    throw cannotWrite(path, whyUnreadable(error));
  }
}

function write(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw cannotWrite(path, whyUnreadable(error));
  }
}

function cannotWrite(path: string, why: string): RinseError {
  return new RinseError("configuration", `cannot write ${shortPath(path)}: ${why}`);
}
