import type { Setting } from "../files/setting.js";
import type { WrittenBackend } from "../format.js";
import type { Service } from "../service-plan.js";
import { looksLikeSource } from "../sources.js";

/** The entries of `backend.input` or `backend.soapHeaders`. The login call gets only the constant ones. */
export function sharedValues(
  backend: Setting<WrittenBackend> | undefined,
  key: "input" | "soapHeaders",
  { isLogin }: Service,
): [string, Setting<unknown>][] {
  return (backend?.get(key)?.entries() ?? []).filter(([, value]) => !(isLogin && holdsSource(value)));
}

function holdsSource(setting: Setting<unknown>): boolean {
  const { value, origin } = setting;
  if (typeof value !== "object" || value === null) return looksLikeSource(origin?.written);
  return setting
    .with(value as Record<string, unknown>)
    .entries()
    .some(([, inner]) => holdsSource(inner));
}
