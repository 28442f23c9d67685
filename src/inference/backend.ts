import { isContractUrl, isUrl } from "../contract/fetch.js";
import type { Contract, Port } from "../contract/model.js";
import { choosePort } from "../contract/wsdl/ports.js";
import { isServiceUrl } from "../mapping/backend.js";
import { unsupportedBy } from "../mapping/policies.js";
import { clark } from "../xml/names.js";
import { variablePrefix } from "./names.js";
import { comment, literal } from "./yaml.js";

export interface Section {
  readonly lines: string[];
  readonly warnings: string[];
}

/** The port itself, unless rinse cannot meet its policy and the service offers the same operations on one that it can. */
export function callablePort(contract: Contract, port: Port): Port {
  const standsIn = (other: Port): boolean =>
    clark(other.portType) === clark(port.portType) && isServiceUrl(other.address) && !unsupportedBy(other);
  return unsupportedBy(port) && contract.ports.some(standsIn) ? choosePort(contract, undefined, standsIn) : port;
}

/** `backend.url`, with a warning when the contract's address is missing or suspect. */
export function urlSection(contract: Contract, port: Port, name: string): Section {
  if (!isServiceUrl(port.address)) {
    const variable = `${variablePrefix(name)}_URL`;
    const why = `the contract gives no address that rinse can call for the port ${port.name}`;
    return {
      lines: [
        ...comment(`The contract gives no address that rinse can call. Set ${variable}, or write it here.`, "  "),
        `  url: \${${variable}:-http://127.0.0.1:8081/}`,
      ],
      warnings: [`${why}; set the environment variable ${variable}, or backend.url`],
    };
  }
  const url = new URL(port.address);
  const hasLogin = Boolean(url.username || url.password);
  url.username = url.password = "";
  const address = hasLogin ? url.href : port.address;
  const source = isContractUrl(contract.location) ? new URL(contract.location) : undefined;
  // Only HTTP shares its port with the metadata as a rule. URL keeps the case of a net.tcp host.
  const part = isUrl(address) && isUrl(contract.location) ? "host" : "hostname";
  const isElsewhere = source && source[part].toLowerCase() !== url[part].toLowerCase();
  const warnings = [
    isElsewhere &&
      `the contract came from the host ${source.host} but advertises the address ${address}; calls go there, so correct backend.url if that is wrong`,
    hasLogin && "the contract's address holds credentials, which are left out; put them in backend.auth",
  ].filter((warning) => typeof warning === "string");
  const notes = warnings.flatMap((warning) => comment(`Check: ${warning}.`, "  "));
  return { lines: [...notes, `  url: ${literal(address)}`], warnings };
}

/** `backend.port`, unless the loader finds this port from the operations' names alone. */
export function portLines(contract: Contract, port: Port, operations: readonly string[]): string[] {
  const found = choosePort(contract, undefined, (other) => operations.every((name) => other.operations.has(name)));
  return found === port ? [] : [`  port: ${literal(port.name)}`];
}

export const loginVariables = (name: string): [user: string, password: string] => [
  `${variablePrefix(name)}_USER`,
  `${variablePrefix(name)}_PASSWORD`,
];

export function loginLines(contractName: string): string[] {
  const [user, password] = loginVariables(contractName);
  return [
    "  # The contract was behind a login. These two come from the environment.",
    "  auth:",
    "    basic:",
    `      user: \${${user}:-anonymous}`,
    `      password: \${${password}:-}`,
  ];
}
