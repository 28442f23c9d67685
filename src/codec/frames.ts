import type { RinseError } from "../errors.js";
import { isBlank } from "../xml/escape.js";
import type { MarkupWriter } from "../xml/markup-writer.js";
import type { Tag } from "../xml/names.js";
import { type XmlElement, appendText } from "../xml/tree.js";
import type { Value } from "./json/value.js";

/** Reads one element. Each open element has a frame, and the innermost one gets the events. */
export abstract class Frame {
  /** Whether there was text where the type has none. */
  protected strayText?: boolean;

  abstract child(tag: Tag): Frame;
  /** Undefined when the element adds nothing to its parent. */
  abstract end(): Value | undefined;

  /** Takes the value of the child that has just ended. */
  accept?(value: Value): void;
  /** The open child's place within this value, as part of a JSON Pointer. */
  step?(): string;
  /** Returns true to absorb the open child's error. The rest of that child is then skipped. */
  rescue?(error: RinseError): boolean;

  text(text: string): void {
    this.strayText ||= !isBlank(text);
  }
}

/** Passes over an element and all within it. */
export const SKIP: Frame = new (class extends Frame {
  child(): Frame {
    return this;
  }
  override text(): void {}
  end(): undefined {}
})();

/** Reads as another frame does, then reworks its value. */
export class FinishingFrame extends Frame {
  constructor(
    protected inner: Frame,
    private readonly finish: (value: Value) => Value | undefined,
  ) {
    super();
  }
  child(tag: Tag): Frame {
    return this.inner.child(tag);
  }
  override text(text: string): void {
    this.inner.text(text);
  }
  override accept(value: Value): void {
    this.inner.accept?.(value);
  }
  override step(): string {
    return this.inner.step?.() ?? "";
  }
  override rescue(error: RinseError): boolean {
    return this.inner.rescue?.(error) ?? false;
  }
  end(): Value | undefined {
    return this.finish(this.inner.end() ?? null);
  }
}

/** Reads as `usual` does, unless the first child calls for another frame. */
export class ChosenFrame extends FinishingFrame {
  private isChosen = false;

  constructor(
    usual: Frame,
    private readonly choose: (first: Tag) => Frame,
  ) {
    super(usual, (value) => value);
  }
  override child(tag: Tag): Frame {
    if (!this.isChosen) this.inner = this.choose(tag);
    this.isChosen = true;
    return super.child(tag);
  }
}

/** A frame for an element whose value is known from its start tag. */
export function settled(value: Value): Frame {
  return new FinishingFrame(SKIP, () => value);
}

/** A frame that only chooses its children's frames. */
export class Switch extends Frame {
  constructor(readonly child: (tag: Tag) => Frame) {
    super();
  }
  end(): undefined {}
}

/** Writes its element, with all within it, as XML again. */
export class MarkupFrame<Writer extends MarkupWriter> extends Frame {
  constructor(
    tag: Tag,
    private readonly writer: Writer,
    private readonly finish: (writer: Writer) => Value | undefined,
  ) {
    super();
    writer.open(tag);
  }
  child(tag: Tag): Frame {
    this.writer.open(tag);
    return this;
  }
  override text(text: string): void {
    this.writer.text(text);
  }
  end(): Value | undefined {
    this.writer.close();
    return this.writer.depth === 0 ? this.finish(this.writer) : undefined;
  }
}

/** Builds its element as a tree, and adds nothing to the parent's value. A tree takes many times the size of its XML. */
export class TreeFrame extends Frame {
  readonly element: XmlElement;

  constructor(tag: Tag) {
    super();
    this.element = { ...tag, children: [] };
  }
  child(tag: Tag): Frame {
    const frame = new TreeFrame(tag);
    this.element.children.push(frame.element);
    return frame;
  }
  override text(text: string): void {
    appendText(this.element, text);
  }
  end(): undefined {}
}
