import { validateHeaderName, validateHeaderValue } from "node:http";
import type { Setting } from "./files/setting.js";

/** Headers that say how a message is framed, which only the gateway can know. */
const FRAMING = /^(content-(length|type|encoding)|transfer-encoding|connection|keep-alive|upgrade|expect|te|trailer)$/i;

/** Reports a header that HTTP cannot carry. */
export function isValidHeader(name: string, setting: Setting<string>): boolean {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, setting.value);
    return true;
  } catch {
    setting.keyError(`"${name}" or its value has a character that an HTTP header cannot hold`);
    return false;
  }
}

/** Like `isValidHeader`, but also reports a header that a mapping may not set. */
export function isSettableHeader(name: string, setting: Setting<string>): boolean {
  if (!isValidHeader(name, setting)) return false;
  if (FRAMING.test(name)) setting.keyError(`the header ${name} is set by rinse itself`);
  return !FRAMING.test(name);
}
