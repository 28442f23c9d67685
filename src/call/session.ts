import type { Headers } from "../backend/transport.js";
import { type Value, type ValueObject, clone, isHolder, isObject, own, put, valueAt } from "../codec/json/value.js";
import { takesTexts, valueOfTexts } from "../codec/texts.js";
import type { OutgoingHeaders } from "../mapping/outgoing-headers.js";
import type { LoginUse } from "../mapping/values.js";
import type { NoteSecret } from "../telemetry/scrubber.js";
import { headerText } from "./result.js";
import { SessionCookies } from "./session-cookies.js";

type Keys = readonly string[];

/** What one login has given: values for later calls, cookies, and perhaps another address. */
export class Session {
  readonly cookies: SessionCookies;
  private servedParts?: readonly Keys[];

  constructor(
    private readonly reply: Value,
    headers: Headers,
    private readonly noteSecret: NoteSecret,
    /** When the login has named an address. */
    readonly url?: string,
  ) {
    this.cookies = new SessionCookies(headers, noteSecret);
    if (url) noteSecret(url, "serviceUrl");
  }

  /** Registers the parts of the reply that calls will carry as secrets. Returns the first part that the reply lacks. */
  useFor(parts: readonly Keys[]): Keys | undefined {
    if (parts === this.servedParts) return undefined;
    for (const keys of parts) this.hide(valueAt(this.reply, keys), keys);
    const lacking = parts.find((keys) => (valueAt(this.reply, keys) ?? "") === "");
    if (!lacking) this.servedParts = parts;
    return lacking;
  }

  fill(root: Value | undefined, uses: readonly LoginUse[]): void {
    for (const { keys, field, from } of uses) {
      const value = valueAt(this.reply, from) ?? null;
      const isText = field && !isHolder(value) && takesTexts(field);
      insert(root, keys, (isText ? valueOfTexts(field, [String(value)]) : clone(value)) ?? null);
    }
  }

  /** A call's headers with the session's. Of the cookies that it has already, the session's win. */
  headersFor(own: Readonly<Record<string, string>>, { fromLogin }: OutgoingHeaders): Record<string, string> {
    const headers = { ...own };
    for (const { name, from } of fromLogin) headers[name] = headerText(String(valueAt(this.reply, from)));
    const cookie = this.cookies.addedTo(headers.cookie);
    if (cookie) headers.cookie = cookie;
    else delete headers.cookie;
    return headers;
  }

  private hide(value: Value | undefined, keys: Keys): void {
    if (isHolder(value)) for (const [key, inner] of Object.entries(value)) this.hide(inner, [...keys, key]);
    else if ((value ?? null) !== null && typeof value !== "boolean") this.noteSecret(String(value), keys.join("."));
  }
}

/** A list has no gap where its item was left out, so the item goes in between the others. */
function insert(holder: Value | undefined, [key = "", ...rest]: readonly string[], value: Value): void {
  if (Array.isArray(holder)) {
    if (rest.length > 0) insert(holder[Number(key)], rest, value);
    else holder.splice(Number(key), 0, value);
  } else if (isObject(holder)) {
    if (rest.length > 0 && !isHolder(own(holder, key))) put(holder, key, {} satisfies ValueObject);
    if (rest.length > 0) insert(own(holder, key), rest, value);
    else put(holder, key, value);
  }
}
