import { type Setting, durationOf } from "./files/setting.js";
import type { WrittenAccess, WrittenRateLimit } from "./format.js";
import { type Networks, readNetworks } from "./networks.js";

/** Who may reach an endpoint. With none of these, it is any caller, or anyone when the gateway has no `auth`. */
export interface Access {
  readonly isPublic?: boolean;
  readonly roles?: readonly string[];
  readonly networks?: Networks;
  readonly internal?: boolean;
}

export interface RateLimit {
  /** What the allowance belongs to: a route, or a whole file. */
  readonly scope: string;
  readonly requests: number;
  /** In milliseconds. */
  readonly per: number;
}

export function readAccess(
  written: Setting<WrittenAccess> | undefined,
  { auth, admin }: { auth?: object; admin?: object },
): Access | undefined {
  if (!written) return undefined;
  if (written.value === "public") return { isPublic: true };
  const setting = written.with(written.value);
  const { internal } = setting.value;
  const roles = readRoles(setting.get("roles"), auth !== undefined);
  if (internal && !admin)
    setting.get("internal")?.warn("nobody can reach an internal route until gateway.yaml has admin.listen");
  return { roles, internal, networks: readNetworks(setting.get("networks")) };
}

export function readRoles(setting: Setting<string[]> | undefined, hasAuth: boolean): string[] | undefined {
  if (!hasAuth) setting?.keyError("roles need a way to sign in; add auth to gateway.yaml");
  return setting?.value;
}

export function readRateLimit(setting: Setting<WrittenRateLimit> | undefined, scope: string): RateLimit | undefined {
  const per = durationOf(setting?.get("per"));
  return setting && per ? { scope, requests: setting.value.requests, per } : undefined;
}
