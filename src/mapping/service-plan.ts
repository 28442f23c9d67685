import type { Hooks } from "../codec/hooks.js";
import type { UndeclaredRules } from "../codec/reading.js";
import type { Shapes } from "../codec/shapes/compiler.js";
import type { Validator } from "../codec/validator.js";
import type { Contract, Port } from "../contract/model.js";
import type { SchemaFile } from "../contract/schema-file.js";
import type { Access, RateLimit } from "./access.js";
import type { BackendSettings } from "./backend.js";
import type { LoginResult } from "./login-sources.js";
import type { OutgoingHeaders } from "./outgoing-headers.js";
import type { Passthrough } from "./passthrough.js";
import type { RequestContext, Source } from "./sources.js";

/** One mapping file. */
export interface Service {
  /** The file's name without its ending. */
  readonly name: string;
  readonly file: string;
  /** The file's text. */
  readonly source: string;
  readonly base: string;
  readonly contract: Contract;
  /** The schemas that `parse` names. */
  readonly documentSchemas: readonly SchemaFile[];
  readonly port: Port;
  readonly backend: BackendSettings;
  readonly shapes: Shapes;
  readonly undeclared: UndeclaredRules;
  readonly validator: Validator;
  readonly hooks: Hooks<RequestContext>;
  /** The sources that its hooks read. */
  readonly hookSources: readonly Source[];
  readonly headers: OutgoingHeaders;
  /** For its routes, when it has `backend.login`. */
  readonly loginResult?: LoginResult;
  /** Whether this is the service as its login calls it. */
  readonly isLogin?: boolean;
  readonly soap?: Passthrough;
  readonly access: Access;
  readonly rateLimit?: RateLimit;
  /** What must never leave the gateway, its routes' too. */
  readonly secrets: readonly string[];
  /** They are no secrets, but callers are not to learn them from a fault. */
  readonly accountNames: readonly string[];
}
