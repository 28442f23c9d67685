import type { Type } from "../contract/xsd/model.js";
import type { Work } from "../turns.js";
import type { Value } from "./json/value.js";
import type { Slot } from "./shapes/slot.js";

/** A temporary value that exists while a message is read. `Inlining` replaces them all. */
export abstract class Placeholder {
  get asValue(): Value {
    return this as unknown as Value;
  }
}

/** A `z:Ref` or `href`. Its slot decides how the target is read. */
export class Reference extends Placeholder {
  constructor(
    readonly id: string,
    readonly slot: Slot,
  ) {
    super();
  }
}

/** A value that has an id. `content` lacks the `$type` that its own place may have given to `inPlace`. */
export class Target extends Placeholder {
  /** Whether the value has been put in its first place. Every further use gets a copy. */
  isPlaced = false;

  constructor(
    readonly id: string,
    readonly type: Type,
    readonly content: Value,
    readonly inPlace: Value,
  ) {
    super();
  }
}

export type Follow = (value: Value) => Work<Value>;

/** A value that can only be put together when some references in it are followed, such as a dictionary's keys. */
export class Unassembled extends Placeholder {
  assembled?: Value;

  constructor(readonly assemble: (follow: Follow) => Work<Value>) {
    super();
  }
}
