import { writeElement } from "../codec/documents/xml.js";
import { Shapes } from "../codec/shapes/compiler.js";
import type { Slot } from "../codec/shapes/slot.js";
import { OperationShapes } from "../codec/soap/message.js";
import type { Contract } from "../contract/model.js";
import { RinseError } from "../errors.js";
import { isDetailNamed } from "../mapping/faults/conditions.js";
import { listed, suggestion } from "../text.js";
import { atOnce } from "../turns.js";
import { sampleOf } from "./samples.js";

/** For each operation that is to fail, its fault's detail as XML. That is undefined for a fault with none. */
export type MockFaults = ReadonlyMap<string, string | undefined>;

/** Reads choices such as `GetBook` and `GetBook=NotFound`. */
export function readMockFaults(choices: readonly string[], { ports, schemas }: Contract): MockFaults {
  const operations = ports.flatMap((port) => [...port.operations.values()]);
  const read = (choice: string): [string, string | undefined] => {
    const [name = "", detail] = choice.split(/=(.*)/);
    const refuse = (why: string): never => {
      throw new RinseError("configuration", `--fault ${choice}: ${why}`);
    };
    const named = operations.filter((operation) => operation.name === name);
    if (named.length === 0)
      refuse(
        `unknown operation "${name}"${suggestion(
          name,
          operations.map((each) => each.name),
        )}`,
      );
    if (detail === undefined) return [name, undefined];
    const shapes = named.map((operation) => new OperationShapes(operation, Shapes.plain(schemas)));
    const declared = shapes.flatMap(({ faults }) => faults);
    const encoded = shapes.some(({ request }) => request.encoded);
    const slot = declared.find((each) => isDetailNamed(each, detail));
    const names = [...new Set(declared.map(({ name }) => name.local))];
    if (!slot) return refuse(`the operation declares ${names.length > 0 ? `only ${listed(names, 10)}` : "no fault"}`);
    return [name, sampleElement(slot, encoded) ?? refuse("the mock found no value that the fault's facets allow")];
  };
  return new Map(choices.map(read));
}

function sampleElement(slot: Slot, encoded: boolean): string | undefined {
  const value = sampleOf(slot);
  return value === undefined ? undefined : atOnce(writeElement(slot, value, [], encoded));
}
