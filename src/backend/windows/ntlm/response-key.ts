import { md4 } from "./md4.js";
import { hmacMd5 } from "./sealing.js";

export const utf16 = (text: string): Buffer => Buffer.from(text, "utf16le");

/** NTOWFv2. Windows upper-cases one character at a time, so ß does not become SS. */
export function responseKey(user: string, domain: string, password: string): Buffer {
  const upper = user.replace(/./gs, (letter) => (letter.toUpperCase().length === 1 ? letter.toUpperCase() : letter));
  return hmacMd5(md4(utf16(password)), utf16(upper + domain));
}
