import { fileURLToPath } from "node:url";
import type { Contract } from "../contract/model.js";
import { RinseError } from "../errors.js";
import { stampOf } from "./files/stamp.js";

export function filesOf({ documents }: Pick<Contract, "documents">): string[] {
  return documents.filter(({ url }) => url.protocol === "file:").map(({ url }) => fileURLToPath(url));
}

interface Entry {
  readonly contract: Contract;
  /** By path. Undefined when the contract must be read again, whatever its files say. */
  stamps?: ReadonlyMap<string, string>;
}

const stampsOf = (paths: readonly string[]): Map<string, string> => new Map(paths.map((path) => [path, stampOf(path)]));

function isFresh({ contract, stamps }: Entry): boolean {
  const mayBeMended = contract.warnings.length > 0 && stamps?.size !== 0;
  return stamps !== undefined && !mayBeMended && [...stamps].every(([path, stamp]) => stampOf(path) === stamp);
}

/** Refuses a reload that breaks an import which used to load. One that was always missing is only a warning. */
function checkNothingIsLost(before: Contract, after: Contract): void {
  const kept = new Set(after.documents.map(({ url }) => url.href));
  if (after.warnings.length > before.warnings.length && before.documents.some(({ url }) => !kept.has(url.href)))
    throw new RinseError("contract", after.warnings.find((warning) => !before.warnings.includes(warning)) ?? "");
}

/** Keeps contracts between loads, so that editing a mapping neither parses its contract again nor needs its URL to answer. */
export class ContractCache {
  private readonly entries = new Map<string, Entry>();

  async get(location: string, load: () => Promise<Contract>): Promise<Contract> {
    const known = this.entries.get(location);
    if (known && isFresh(known)) return known.contract;
    // A file that changes while it is read keeps its older stamp, and so is read again.
    const before = stampsOf(known ? filesOf(known.contract) : [location]);
    const contract = await load();
    if (known) checkNothingIsLost(known.contract, contract);
    const stamps = new Map(filesOf(contract).map((path) => [path, before.get(path) ?? stampOf(path)]));
    this.entries.set(location, { contract, stamps });
    return contract;
  }

  /** Has each contract read again when it is next asked for. */
  expire(): void {
    for (const entry of this.entries.values()) entry.stamps = undefined;
  }
}
