import { existsSync } from "node:fs";
import { getHeapStatistics } from "node:v8";
import { DEFAULT_LIMITS, type Limits } from "../codec/limits.js";
import { isContractUrl } from "../contract/fetch.js";
import { type Access, readRoles } from "./access.js";
import { type AuthSettings, checkAuth } from "./callers.js";
import { ConfigurationError, type Problem } from "./files/problems.js";
import { checkAgainstSchema } from "./files/schema-check.js";
import { Setting, durationOf, pemOf, sizeOf } from "./files/setting.js";
import { SourceFile } from "./files/source-file.js";
import { type KeyPair, readKeyPair } from "./key-pairs.js";
import { type Networks, readNetworks } from "./networks.js";
import { secretsOf } from "./secrets.js";

export type LogLevel = "trace" | "debug" | "info" | "warn" | "error" | "fatal" | "silent";

/** The keys of `gateway.yaml`, as schema/gateway.schema.json describes them. */
export interface GatewayOptions {
  version?: 1;
  mappings?: string;
  listen?: string;
  publicUrl?: string;
  info?: ApiInfo;
  limits?: {
    requestBytes?: string;
    responseBytes?: string;
    depth?: number;
    inFlightBytes?: string;
    sendTimeout?: string;
  };
  log?: { level?: LogLevel; bodies?: boolean; redact?: string[] };
  trace?: { keep: number };
  tls?: { cert: string; key: string; clientCa?: string };
  admin?: { listen: string; roles?: string[] };
  trustedProxies?: string[];
  allowedHosts?: string[];
  cors?: { origins: string[] };
  auth?: AuthSettings;
  redis?: string;
}

/** What OpenAPI says of the API as a whole. */
interface ApiInfo {
  title?: string;
  version?: string;
  description?: string;
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Config {
  readonly mappings: string;
  readonly listen: Address;
  readonly publicUrl?: string;
  readonly info: Readonly<ApiInfo>;
  readonly limits: Limits & {
    readonly requestBytes: number;
    readonly inFlightBytes: number;
    readonly sendTimeout: number;
  };
  readonly log: { readonly level: LogLevel; readonly bodies: boolean; readonly redact: readonly string[] };
  /** How many traces to keep. None when tracing is off. */
  readonly keptTraces?: number;
  readonly tls?: KeyPair & {
    readonly ca?: string | string[];
    readonly requestCert: boolean;
    readonly rejectUnauthorized: boolean;
  };
  readonly admin?: Address;
  /** Who may read what only the admin listener shows. */
  readonly adminAccess: Access;
  readonly trustedProxies?: Networks;
  readonly allowedHosts?: readonly string[];
  readonly corsOrigins?: readonly string[];
  readonly auth?: AuthSettings;
  readonly redis?: string;
  /** What must never leave the gateway. Each service has more of its own. */
  readonly secrets: readonly string[];
}

const LOOPBACK = "127.0.0.1";
const DEFAULT_REQUEST_BYTES = 10 * 1024 * 1024;

/** The settings of this file, else of `./gateway.yaml`, else the defaults. */
export function loadConfig(path?: string): Config {
  return strictly(loadConfigLeniently(path));
}

/** As much of the settings as can be read, beside what is wrong with them. */
export function loadConfigLeniently(path?: string): CheckedConfig {
  const found = path?.replaceAll("\\", "/") ?? ["gateway.yaml", "gateway.yml"].find((name) => existsSync(name));
  return read(found === undefined ? inMemory({}) : new SourceFile(found, []).read());
}

/** The settings that a program gives. Its paths start from the working directory. */
export function configFrom(options: GatewayOptions): Config {
  return strictly(read(inMemory(options)));
}

interface CheckedConfig {
  readonly config: Config;
  readonly problems: readonly Problem[];
}

function inMemory(options: GatewayOptions): SourceFile {
  const file = new SourceFile("createGateway", [], { folder: process.cwd() });
  file.data = JSON.parse(JSON.stringify(options));
  return file;
}

function read(file: SourceFile): CheckedConfig {
  const config = readConfig(checkAgainstSchema<GatewayOptions>(file, "gateway") ?? new Setting(file, [], {}));
  return { config, problems: file.problems };
}

function strictly({ config, problems }: CheckedConfig): Config {
  if (problems.length > 0) throw new ConfigurationError(problems);
  return config;
}

function readConfig(options: Setting<GatewayOptions>): Config {
  const { mappings = "mappings", publicUrl, info = {}, log } = options.value;
  const [limits, tls, auth] = [options.get("limits"), options.get("tls"), options.get("auth")];
  if (auth) checkAuth(auth, tls?.value);

  if (publicUrl && !URL.canParse(publicUrl)) options.get("publicUrl")?.error("is not a valid URL");
  // A mistake in auth has been reported. It must not also make every role one.
  const callers = auth?.value ?? (options.file.origins.has("/auth") ? {} : undefined);
  return {
    mappings: isContractUrl(mappings) ? mappings : options.file.resolve(mappings),
    listen: addressOf(options.get("listen")) ?? { host: LOOPBACK, port: 8080 },
    publicUrl: publicUrl?.replace(/\/+$/, ""),
    info,
    limits: {
      requestBytes: sizeOf(limits?.get("requestBytes")) ?? DEFAULT_REQUEST_BYTES,
      responseBytes: sizeOf(limits?.get("responseBytes")) ?? DEFAULT_LIMITS.responseBytes,
      depth: limits?.value.depth ?? DEFAULT_LIMITS.depth,
      inFlightBytes: sizeOf(limits?.get("inFlightBytes")) ?? Math.round(getHeapStatistics().heap_size_limit / 4),
      sendTimeout: durationOf(limits?.get("sendTimeout")) ?? 60_000,
    },
    log: {
      level: log?.level ?? "info",
      bodies: log?.bodies ?? false,
      redact: lowerCase(options.get("log")?.get("redact")) ?? [],
    },
    keptTraces: options.value.trace?.keep || undefined,
    // With no authority named, Node would trust the public ones to vouch for callers.
    // With auth.certificates, the route decides whether a certificate is needed; without it, only the handshake can.
    tls: tls && {
      ...readKeyPair(tls),
      ca: pemOf(tls.get("clientCa")) ?? [],
      requestCert: auth?.value.certificates !== undefined || tls.value.clientCa !== undefined,
      rejectUnauthorized: !auth?.value.certificates && tls.value.clientCa !== undefined,
    },
    redis: redisUrlOf(options.get("redis")),
    secrets: secretsOf(options.file),
    admin: addressOf(options.get("admin")?.get("listen")),
    adminAccess: { roles: readRoles(options.get("admin")?.get("roles"), callers !== undefined) },
    trustedProxies: readNetworks(options.get("trustedProxies")),
    allowedHosts: lowerCase(options.get("allowedHosts")),
    corsOrigins: lowerCase(options.get("cors")?.get("origins"))?.map((origin) => origin.replace(/\/$/, "")),
    auth: callers,
  };
}

/** ioredis throws at a stray %, and takes a database that is no number for database 0. */
function redisUrlOf(setting: Setting<string> | undefined): string | undefined {
  if (!setting) return undefined;
  const url = URL.parse(setting.value);
  if (!url) return setting.error("is not a valid URL; in a password, write / as %2F, ? as %3F and # as %23");
  try {
    decodeURIComponent(`${url.username}:${url.password}`);
  } catch {
    return setting.error("has a stray % in its user or password; write it as %25");
  }
  const database = url.pathname.slice(1) || (url.searchParams.get("db") ?? "");
  if (/^(\d+\/?)?$/.test(database)) return setting.value;
  return setting.error("has a database that is not a number; end it as in redis://127.0.0.1:6379/2");
}

function addressOf(setting: Setting<string> | undefined): Address | undefined {
  if (!setting) return undefined;
  const colon = setting.value.lastIndexOf(":");
  const port = Number(setting.value.slice(colon + 1));
  if (port > 65_535) return setting.error("a port is at most 65535");
  return { host: setting.value.slice(0, Math.max(colon, 0)).replace(/^\[|\]$/g, "") || LOOPBACK, port };
}

function lowerCase(setting: Setting<string[]> | undefined): string[] | undefined {
  return setting?.items().map(({ value }) => value.toLowerCase());
}
