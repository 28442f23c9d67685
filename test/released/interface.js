import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** The rows of `rinse routes`, without their padding. `rinse` runs a command of the build. */
export const routesOf = async (rinse, args, options) =>
  (await rinse(["routes", ...args], options)).stdout.trim().replace(/ +/g, " ").split("\n").slice(1);

/** A build's entry points, exports, commands and flags, one in each text. */
export async function interfaceOf(root, rinse) {
  const { bin, exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const namesIn = async ([entry, target]) => {
    const module = target.default ? await import(pathToFileURL(join(root, target.default))) : {};
    return [
      `import ${entry}`,
      ...Object.entries(module).map(([name, value]) => `import ${entry} ${typeof value} ${name}`),
    ];
  };
  const flagsOf = async (...command) => {
    const flags = (await rinse([...command, "--help"])).stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm);
    const spellings = [...flags].flatMap(([, short, long, value]) => [short ?? [], value ? `${long} VALUE` : long]);
    return spellings.flat().map((flag) => ["rinse", ...command, flag].join(" "));
  };
  const commands = (await rinse(["--help"])).stdout.split(/^Commands:$/m)[1].split("\n\n")[0];
  const names = commands.match(/(?<=^ {2})(?!help)\w+/gm);
  const all = [...Object.entries(exports).map(namesIn), flagsOf(), ...names.map((name) => flagsOf(name))];
  return [...Object.keys(bin).map((name) => `bin ${name}`), ...(await Promise.all(all)).flat()];
}
