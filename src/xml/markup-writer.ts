import { escapeAttribute, escapeText } from "./escape.js";
import { type Tag, prefixedName } from "./names.js";
import type { XmlHandler } from "./stream-parser.js";
import { TextBuilder } from "./text-builder.js";

const PREFIX_IN_VALUE = /(?<![\w.-])[A-Za-z_][\w.-]*(?=:\w)/g;
/** A text is searched for prefixes piece by piece, with this much of the piece before. */
const OVERLAP = 256;

/** Turns the events of one element back into text. Declarations stay where they were written. */
export class MarkupWriter implements XmlHandler {
  protected readonly openTags: Tag[] = [];
  private readonly markup = new TextBuilder();
  /** Whether the latest start tag still lacks its `>`, since its element may be empty. */
  private isInStartTag = false;

  get depth(): number {
    return this.openTags.length;
  }

  /** Where the next child starts, or the latest one ended. */
  get length(): number {
    return this.markup.length + (this.isInStartTag ? 1 : 0);
  }

  open(tag: Tag): void {
    let start = `${this.isInStartTag ? ">" : ""}${this.startOf(tag)}`;
    for (const attribute of tag.attributes)
      start += ` ${prefixedName(attribute)}="${escapeAttribute(attribute.value)}"`;
    this.markup.add(start);
    this.openTags.push(tag);
    this.isInStartTag = true;
  }

  text(text: string): void {
    if (text === "") return;
    if (this.isInStartTag) this.markup.add(">");
    this.markup.add(escapeText(text));
    this.isInStartTag = false;
  }

  close(): void {
    const tag = this.openTags.pop() as Tag;
    this.markup.add(this.isInStartTag ? "/>" : `</${prefixedName(tag)}>`);
    this.isInStartTag = false;
  }

  toString(): string {
    return this.markup.toString();
  }

  /** A start tag up to its attributes. */
  protected startOf(tag: Tag): string {
    const declares = this.depth === 0 ? tag.declares : tag.scope !== this.openTags.at(-1)?.scope;
    return `<${prefixedName(tag)}${declares ? declarationsOf(tag.scope.declared) : ""}`;
  }
}

/** Writes an element that stands alone: it declares those namespaces around it that it uses. */
export class FragmentWriter extends MarkupWriter {
  private readonly used = new Map<string, string>();
  private root?: Tag;
  private recentText = "";

  /** The length of what the fragment has to declare. */
  get declaredLength(): number {
    return declarationsOf(this.used).length;
  }

  override open(tag: Tag): void {
    this.root ??= tag;
    super.open(tag);
    this.recentText = "";
    this.use(tag.prefix);
    for (const { prefix, local, value } of tag.attributes) {
      if (prefix) this.use(prefix);
      if (local === "type" && !value.includes(":")) this.use("");
    }
    for (const { value } of tag.attributes) this.usePrefixesIn(value);
  }

  override text(text: string): void {
    super.text(text);
    this.recentText = this.recentText.slice(-OVERLAP) + text;
    this.usePrefixesIn(this.recentText);
  }

  override close(): void {
    super.close();
    this.recentText = "";
  }

  override toString(): string {
    return `<${prefixedName(this.root as Tag)}${declarationsOf(this.used)}${super.toString()}`;
  }

  protected override startOf(tag: Tag): string {
    return this.depth === 0 ? "" : super.startOf(tag);
  }

  /** Values count too, because `xsi:type="a:Thing"` means nothing without its prefix. */
  private usePrefixesIn(value: string): void {
    if (value.includes(":")) for (const [prefix] of value.matchAll(PREFIX_IN_VALUE)) this.use(prefix);
  }

  private use(prefix: string): void {
    if (prefix === "xml" || this.used.has(prefix)) return;
    const namespace = this.root?.scope.lookup(prefix);
    if (namespace && this.openTags.at(-1)?.scope.lookup(prefix) === namespace) this.used.set(prefix, namespace);
  }
}

function declarationsOf(declared: ReadonlyMap<string, string>): string {
  let text = "";
  for (const [prefix, namespace] of declared) text += ` xmlns${prefix && `:${prefix}`}="${escapeAttribute(namespace)}"`;
  return text;
}
