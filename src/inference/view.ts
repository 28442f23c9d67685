import { type Place, rootPlace } from "../codec/paths.js";
import type { OperationShapes } from "../codec/soap/message.js";
import { wholeResult } from "../mapping/whole-result.js";
import { childrenOf, nameOf } from "./inputs.js";
import type { Spelling } from "./phrase.js";

/** An operation as inference is shown it. */
export interface OperationView {
  /** What a mapping calls it. */
  readonly name: string;
  readonly shapes: OperationShapes;
  readonly spelling: Spelling;
  /** The inputs that callers give. */
  readonly root: Place;
  /** What callers get. */
  readonly result?: Place;
  /** Whether an input is a credential although its name does not say so. */
  readonly hidesToken: boolean;
}

/** What Axis and JAX-WS call parameters whose names they do not know. */
const POSITIONAL = /^(in|arg|string_)[01]$/;

export const isPositionalText = (place: Place | undefined): place is Place =>
  place !== undefined && POSITIONAL.test(nameOf(place)) && place.slot.type.name?.local === "string";

/** The operations just as the contract has them. */
export function plainViews(operations: ReadonlyMap<string, OperationShapes>): OperationView[] {
  const hasLogin = [...operations.keys()].some((name) => /^(log[io]n|signin|authenticate)/i.test(name));
  return [...operations].map(([name, shapes]) => {
    const root = rootPlace(shapes.request.root);
    // Beside a login, a first text without a name is the session's token.
    const hidesToken = hasLogin && isPositionalText(childrenOf(root)[0]);
    const spelling = { name: shapes.operation.name };
    return { name, shapes, spelling, root, result: wholeResult(shapes.response), hidesToken };
  });
}
