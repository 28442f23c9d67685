import { readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { whyUnreadable } from "../../errors.js";
import type { Problem } from "./problems.js";
import { isVisible } from "./stamp.js";

export const MAPPING_FILE = /\.(ya?ml|json)$/i;
const OTHER_FILES = /^(gateway\.ya?ml|package(-lock)?\.json)$/;

export const pathOf = (target: string): string => resolve(target.replaceAll("\\", "/"));

/** The paths of a folder's mapping files, or the one file that is named. */
export function mappingFilesOf(target: string, problems: Problem[]): string[] {
  const path = pathOf(target);
  let message = "there is no .yaml, .yml or .json file here; rinse init WSDL writes one";
  try {
    if (!statSync(path).isDirectory()) return [path];
    const names = readdirSync(path).filter(
      (name) => MAPPING_FILE.test(name) && isVisible(name) && !OTHER_FILES.test(name),
    );
    if (names.length > 0) return names.sort().map((name) => join(path, name));
  } catch (error) {
    message = `${whyUnreadable(error)}; name a mappings folder, a mapping file or a WSDL, or start with rinse init WSDL`;
  }
  problems.push({ severity: "error", file: path, message });
  return [];
}
