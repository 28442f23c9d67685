import { atOnce } from "../../turns.js";
import { escapeText, isBlank } from "../../xml/escape.js";
import type { Tag } from "../../xml/names.js";
import { TextBuilder } from "../../xml/text-builder.js";
import { Frame } from "../frames.js";
import { ListBuilder } from "../json/builders.js";
import type { Value, ValueObject } from "../json/value.js";
import type { Reading } from "../reading.js";
import { type Recording, record } from "../recording.js";
import { ObjectFrame, type Placements } from "./object-frame.js";

/** Mixed content. Text among elements keeps its place only as XML, so then the whole content goes into `$any`. */
export class MixedFrame extends Frame {
  private readonly nodes: ListBuilder;
  /** For a type that is only a wildcard: the elements without white space, kept until real text appears. */
  private elements?: ListBuilder;
  /** For a type with members: the white space and elements so far. They become members if no real text appears. */
  private undecided?: (string | Recording)[];
  private run?: TextBuilder;
  private hasLineBreak = false;

  constructor(
    private readonly places: Placements,
    private readonly object: ValueObject,
    private readonly reading: Reading,
  ) {
    super();
    this.nodes = new ListBuilder(reading);
    if (places.leaves.length === 1) this.elements = new ListBuilder(reading);
    else this.undecided = [];
  }

  child(tag: Tag): Frame {
    this.endRun();
    const { undecided } = this;
    return undecided ? record(tag, (element) => undecided.push(element)) : this.reading.fragment(tag);
  }

  override text(text: string): void {
    (this.run ??= new TextBuilder()).add(escapeText(text));
    this.hasLineBreak ||= text.includes("\n");
    if (isBlank(text)) return;
    for (const node of this.undecided ?? [])
      this.nodes.add(typeof node === "string" ? node : this.read(node, (tag) => this.reading.fragment(tag)));
    this.undecided = this.elements = undefined;
  }

  override accept(fragment: Value): void {
    this.nodes.add(fragment);
    this.elements?.add(fragment);
  }

  end(): Value {
    this.endRun();
    if (this.undecided) return this.asMembers(this.undecided);
    // White space within one line is data, but indentation is not.
    const content = this.elements && this.hasLineBreak ? this.elements : this.nodes;
    return content.length > 0 ? { ...this.object, $any: content.end() } : this.object;
  }

  private asMembers(nodes: readonly (string | Recording)[]): Value {
    const members = new ObjectFrame(this.places, this.object, this.reading);
    for (const node of nodes) if (typeof node !== "string") atOnce(this.reading.replayInto(members, node));
    return members.end();
  }

  private read(element: Recording, open: (tag: Tag) => Frame): Value {
    return atOnce(this.reading.replay(element, open));
  }

  private endRun(): void {
    if (!this.run) return;
    if (this.undecided) this.undecided.push(this.run.toString());
    else this.nodes.add(this.run.toString());
    this.run = undefined;
  }
}
