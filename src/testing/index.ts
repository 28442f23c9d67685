import { basename } from "node:path";
import { RinseError } from "../errors.js";
import { type Config, type GatewayOptions, configFrom, loadConfig } from "../mapping/config.js";
import { mappingFilesOf } from "../mapping/files/mapping-files.js";
import { SourceFile } from "../mapping/files/source-file.js";
import type { WrittenMapping } from "../mapping/format.js";
import { scrubError, scrubMessage } from "../telemetry/messages.js";
import { Scrubber } from "../telemetry/scrubber.js";
import { SUBJECTS, type Subject } from "./subjects.js";

export interface ContractOptions extends GatewayOptions {
  /** Calls a mock of each contract in place of the service. Only examples of a success run, and only for their shapes. */
  mock?: boolean;
  /** Answers from each example's recording, and checks that the SOAP request is still the recorded one. */
  replay?: boolean;
  /** Sends each example to its route's successor. */
  successor?: boolean;
  /** A `gateway.yaml` to take the settings from, such as `auth`. Of the other options, only `mappings` then counts. */
  config?: string;
}

interface MochaContext {
  timeout(ms: number): void;
  skip(): never;
}

type Register = (title: string, body: (this: MochaContext) => unknown) => void;
type Mocha = Record<"describe" | "it" | "before" | "after", Register>;

/** Declares one mocha test for each example in the mappings. Call it at the top of a test file. */
export function describeContracts({ mock, replay, successor, config: path, ...options }: ContractOptions = {}): void {
  const { describe, it, before, after } = globalThis as Partial<Mocha>;
  if (!describe || !it || !before || !after)
    throw new RinseError("configuration", "describeContracts runs under mocha: npx mocha FILE");
  const given = configFrom({ log: { level: "silent" }, ...options });
  const stored = path === undefined ? given : storedConfig(path);
  const config = { ...stored, mappings: options.mappings ? given.mappings : stored.mappings, log: given.log };
  const chosen = (["mock", "replay", "successor"] as const).filter((name) => ({ mock, replay, successor })[name]);
  if (chosen.length > 1)
    throw new RinseError("configuration", `describeContracts takes one of ${chosen.join(" and ")}`);
  const { title, start } = SUBJECTS[chosen[0] ?? "live"];
  const examples = mappingFilesOf(config.mappings, []).flatMap(examplesIn);
  describe(title, function () {
    let subject: Subject | undefined;
    // Every call has the mapping's own time-out.
    this.timeout(0);
    before("start the gateway", async () => (subject = await start(config)));
    after("close the gateway", () => subject?.close());
    if (examples.length === 0) {
      const where = scrubMessage(config.mappings, new Scrubber());
      it("has examples", () => Promise.reject(new RinseError("configuration", `no route in ${where} has examples`)));
    }
    for (const { file, key, index, name } of examples) {
      it(`${basename(file)}: ${key}: ${name}`, async function () {
        const route = subject?.plan.routes.find((each) => each.service.file === file && each.key === key);
        const example = route?.examples[index];
        if (!route || !example) throw new RinseError("configuration", `${file} changed while the tests were starting`);
        if (!(await subject?.run(route, example))) this.skip();
      });
    }
  });
}

function storedConfig(path: string): Config {
  try {
    return loadConfig(path);
  } catch (error) {
    throw error instanceof RinseError ? scrubError(error, new Scrubber()) : error;
  }
}

/** Mocha needs its tests declared synchronously, so their names are read from the file and not from a plan. */
function examplesIn(file: string): { file: string; key: string; index: number; name: string }[] {
  const { routes } = (new SourceFile(file, []).read().data ?? {}) as Partial<WrittenMapping>;
  return Object.entries(routes ?? {}).flatMap(([key, route]) => {
    const examples = typeof route === "object" && Array.isArray(route?.examples) ? route.examples : [];
    return examples.map((example, index) => ({ file, key, index, name: String(example?.name) }));
  });
}
