/** A MIME part beside a message's envelope. */
export interface Attachment {
  /** Its Content-ID, else its Content-Location. */
  readonly id: string;
  readonly location?: string;
  readonly type: string;
  readonly bytes: Buffer;
}

/** An attachment as callers get it, with its content in Base64. */
export type AttachmentJson = Record<"id" | "type" | "content", string>;

/** A message's attachments, and which of them its members have referred to. */
export class Attachments {
  static readonly none = new Attachments([]);
  private readonly byName = new Map<string, Attachment>();
  private readonly used = new Set<Attachment>();

  constructor(readonly all: readonly Attachment[]) {
    for (const attachment of all) {
      if (attachment.location) this.byName.set(attachment.location, attachment);
      this.byName.set(attachment.id, attachment);
    }
  }

  get size(): number {
    return this.all.length;
  }

  /** The one that a `cid:` URL or a Content-Location names. */
  take(href: string): Attachment | undefined {
    const id = href.trim().replace(/^cid:/i, "");
    const unescaped = id.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    const attachment = this.byName.get(unescaped) ?? this.byName.get(id);
    if (attachment) this.used.add(attachment);
    return attachment;
  }

  unused(): Attachment[] {
    return this.all.filter((attachment) => !this.used.has(attachment));
  }
}
