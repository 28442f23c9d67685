import type { Naming } from "../codec/naming.js";
import type { UnknownPolicy } from "../codec/plain-xml/undeclared.js";
import type { Direction, Stage } from "../codec/rules.js";

// The mapping file as schema/mapping.schema.json describes it.

/** Constants and sources by member. */
export type WrittenValues = Record<string, unknown>;

export interface WrittenMapping {
  version: 1;
  wsdl: string;
  base?: string;
  naming?: Naming;
  bigNumbers?: "number" | "string";
  unknown?: UnknownPolicy;
  backend?: WrittenBackend;
  faults?: WrittenFaultRule[];
  types?: Record<string, WrittenType>;
  access?: WrittenAccess;
  rateLimit?: WrittenRateLimit;
  soap?: { path: string; operations: "all" | string[] };
  routes?: Record<string, string | WrittenRoute>;
}

export interface WrittenBackend {
  url?: string;
  port?: string;
  timeout?: string;
  input?: WrittenValues;
  soapHeaders?: WrittenValues;
  login?: WrittenLogin;
  mtom?: boolean;
  session?: "cookie";
  auth?: BackendAuth;
  tls?: { ca?: string; cert?: string; key?: string; minVersion?: "TLSv1" | "TLSv1.1" | "TLSv1.2" | "TLSv1.3" };
  xml?: { declaration?: boolean; charset?: string; prefixes?: Record<string, string> };
  addressing?: boolean;
  to?: string;
  keepAlive?: boolean;
  headers?: Record<string, string>;
  proxy?: string;
  retries?: number;
  maxConcurrent?: number;
  breaker?: { failures?: number; reset?: string };
}

export interface WrittenLogin {
  operation: string;
  input?: WrittenValues;
  soapHeaders?: WrittenValues;
  expired?: WrittenCondition[];
  ttl?: string;
  wsdl?: string;
  url?: string;
  serviceUrl?: string;
}

export interface WrittenCondition {
  detail?: string;
  message?: string;
  code?: string;
  /** Tests by dotted path. */
  when?: WrittenValues;
}

export interface WrittenFaultRule extends WrittenCondition {
  status: number;
  text?: string;
}

export interface WrittenDocument {
  as: "json" | "xml";
  lists?: string[];
  xsd?: string;
  element?: string;
}

export type WrittenType = { rename?: Record<string, string>; optional?: string[]; retype?: Record<string, string> } & {
  [Key in Stage]?: WrittenRule[];
} & {
  unwrap?: string;
  move?: Record<string, string>;
  only?: string[];
  parse?: Record<string, WrittenDocument["as"] | WrittenDocument>;
};

export interface WrittenRule {
  default?: WrittenValues;
  set?: WrittenValues;
  omit?: string[];
  run?: string;
  direction?: Direction;
  when?: WrittenValues;
}

export interface WrittenRoute {
  operation: string;
  rowState?: "added" | "modified" | "deleted" | "unchanged";
  operationId?: string;
  summary?: string;
  tags?: string[];
  description?: string;
  body?: string;
  input?: WrittenValues;
  soapHeaders?: WrittenValues;
  result?: string;
  status?: number;
  location?: string;
  faults?: WrittenFaultRule[];
  content?: string;
  responseHeaders?: Record<string, string>;
  timeout?: string;
  examples?: WrittenExample[];
  async?: boolean;
  merge?: string;
  links?: Record<string, string>;
  embed?: Record<string, string>;
  next?: string | Record<string, string>;
  only?: string[];
  defaults?: WrittenValues;
  retries?: number;
  cache?: string;
  query?: boolean;
  successor?: { url: string; shadow?: boolean; percent?: number; ignore?: string[]; headers?: Record<string, string> };
  access?: WrittenAccess;
  rateLimit?: WrittenRateLimit;
}

export interface WrittenExample {
  name: string;
  request?: {
    path?: Record<string, string>;
    query?: Record<string, string | string[]>;
    headers?: Record<string, string>;
    body?: unknown;
  };
  response?: { status?: number; body?: unknown };
  recording?: string;
}

export type WrittenAccess = "public" | { roles?: string[]; networks?: string[]; internal?: boolean };

export interface WrittenRateLimit {
  requests: number;
  per: string;
}

export interface Account {
  user: string;
  password: string;
}

export type NtlmAccount = Account & { domain?: string };
export type KerberosAccount = Partial<Account> & { keytab?: string; spn?: string };
export type UsernameToken = Account & { digest?: boolean; nonce?: boolean; timestamp?: boolean };

export interface OAuth2Account {
  tokenUrl: string;
  clientId: string;
  clientSecret: string;
  scope?: string;
}

export interface BackendAuth {
  basic?: Account;
  bearer?: string;
  digest?: Account;
  kerberos?: KerberosAccount;
  ntlm?: NtlmAccount;
  oauth2?: OAuth2Account;
  usernameToken?: UsernameToken;
  /** In the file these are paths; in the plan, the files' texts. */
  signature?: { cert?: string; key?: string };
}
