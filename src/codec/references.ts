import type { Type } from "../contract/xsd/model.js";
import { RinseError } from "../errors.js";
import { quote } from "../text.js";
import type { Work } from "../turns.js";
import { IdTable } from "./id-table.js";
import { type Value, isHolder } from "./json/value.js";
import { Reference, Target } from "./placeholders.js";
import type { Reading } from "./reading.js";
import type { Recording } from "./recording.js";
import type { Slot } from "./shapes/slot.js";

/** A recorded element whose type depends on what refers to it, with the results of reading it so far. */
interface Kept extends Recording {
  readAs?: ReadAs;
}

type Content = Pick<Target, "type" | "content">;

interface ReadAs extends Content {
  readonly declared: Type;
  readonly other: ReadAs | undefined;
}

/** `z:Ref` and `href`: the ids of a message, and the placeholders that stand in until it has been read. */
export class References {
  hasPlaceholders = false;
  private readonly targets = new IdTable<Target>();
  private readonly kept = new IdTable<Kept>();
  private latestTarget?: Target;

  constructor(private readonly reading: Reading) {}

  to(id: string, slot: Slot): Value {
    this.hasPlaceholders = true;
    this.reading.departures.referenced(id);
    const target = this.targets.get(id);
    // If this slot would give the same value, the target is reused and no Reference is allocated.
    const isSame = target?.type === slot.type && target.inPlace === target.content;
    return (isSame ? target : new Reference(id, slot)).asValue;
  }

  /** Records a value's id. Objects and arrays are returned as a `Target`, because only they can form a cycle. */
  register(id: string, type: Type, content: Value, inPlace: Value): Value {
    this.latestTarget = new Target(id, type, content, inPlace);
    if (!this.kept.get(id)) this.targets.set(id, this.latestTarget);
    if (!isHolder(inPlace)) return inPlace;
    this.hasPlaceholders = true;
    return this.latestTarget.asValue;
  }

  /** Keeps a `multiRef`, or a skipped element with an id. */
  keep(id: string, { markup, scope }: Recording): void {
    this.kept.set(id, { markup, scope, readAs: undefined });
  }

  *valueOf({ id, slot }: Reference): Work<Value> {
    this.reading.departures.referenced(id);
    const kept = this.kept.get(id);
    const target = kept ? yield* this.read(kept, slot) : this.targets.get(id);
    if (!target) throw new RinseError("bad-reply", `<${slot.name.local}> refers to ${quote(id)}, which is not there`);
    const { type, content } = target;
    const leadsOn = content instanceof Reference || content instanceof Target;
    return leadsOn ? content : slot.labelled(type, content, this.reading.encoded);
  }

  private *read(kept: Kept, slot: Slot): Work<Content> {
    for (let each = kept.readAs; each; each = each.other) if (each.declared === slot.type) return each;
    yield* this.reading.replay(kept, (tag) => slot.open(tag, this.reading));
    // The outer element is registered last, after all its children.
    const { type, content } = this.latestTarget as Target;
    kept.readAs = { declared: slot.type, type, content, other: kept.readAs };
    return kept.readAs;
  }
}
