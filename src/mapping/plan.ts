import type { RowState } from "../codec/writing.js";
import type { Place } from "../codec/paths.js";
import type { OperationShapes } from "../codec/soap/message.js";
import type { Access, RateLimit } from "./access.js";
import type { Condition } from "./faults/conditions.js";
import type { FaultRule } from "./faults/rules.js";
import type { Problem } from "./files/problems.js";
import type { Setting } from "./files/setting.js";
import type { Example } from "./routes/examples.js";
import type { Inputs } from "./routes/inputs.js";
import type { Method, PathPattern } from "./routes/pattern.js";
import type { ResponseHeader } from "./routes/response-headers.js";
import type { UrlTemplate } from "./routes/results.js";
import type { Successor } from "./routes/successor.js";
import type { Service } from "./service-plan.js";

export type { Service };

/** All that a gateway serves, with every name resolved. It does not change: a reload makes a new one. */
export interface Plan {
  readonly services: readonly Service[];
  readonly routes: readonly Route[];
  /** Of the services that have `backend.login`. */
  readonly logins: ReadonlyMap<Service, Login>;
  readonly warnings: readonly Problem[];
}

export interface Route {
  /** As the mapping has it. */
  readonly key: string;
  readonly method: Method;
  /** With `base`. */
  readonly pattern: PathPattern;
  readonly service: Service;
  readonly operation: OperationShapes;
  readonly inputs: Inputs;
  readonly rowState?: RowState;
  /** What callers get, within the response. None when the operation gives nothing. */
  readonly result?: Place;
  readonly status: number;
  readonly location?: UrlTemplate;
  readonly responseHeaders: readonly ResponseHeader[];
  /** The route's fault rules, then the file's. */
  readonly faults: readonly FaultRule[];
  /** The media type of a result that travels as raw bytes. */
  readonly rawResult?: string;
  readonly timeout: number;
  readonly isAsync: boolean;
  readonly merge?: Merge;
  readonly links: readonly Link[];
  /** The links whose answers become members of the result. */
  readonly embeds: readonly Link[];
  readonly next?: NextPage;
  /** Overrides `backend.retries`. */
  readonly retries?: number;
  /** How long its replies are kept, in milliseconds. */
  readonly cache?: number;
  readonly takesQuery: boolean;
  readonly successor?: Successor;
  /** These three are the mapping's own. OpenAPI has a default for each. */
  readonly operationId?: string;
  readonly summary?: string;
  readonly tags?: readonly string[];
  readonly description?: string;
  readonly examples: readonly Example[];
  readonly access: Access;
  readonly rateLimit?: RateLimit;
}

/** How the gateway signs in to a service. */
export interface Login {
  readonly route: Route;
  /** A session outlives a reload that leaves this as it is. */
  readonly identity: string;
  /** The parts of its reply that calls need. */
  readonly used: readonly (readonly string[])[];
  readonly ttl?: number;
  /** Where its reply names the address for later calls. */
  readonly serviceUrl?: readonly string[];
  /** The replies of an operation that mean "sign in again". */
  readonly expiredFor: (operation: OperationShapes) => readonly Condition[];
}

export interface Link {
  readonly name: string;
  readonly method: Method;
  /** Its keys start from the result, or from each item of a list. */
  readonly template: UrlTemplate;
  /** The route that it leads to, once all files are read. */
  target?: Route;
  readonly setting: Setting<string>;
}

/** The read that a PATCH is merged over. */
export interface Merge {
  readonly operation: OperationShapes;
  readonly inputs: Inputs;
  readonly result: Place;
  /** What its inputs call the path's placeholders. */
  readonly pattern: PathPattern;
  /** The PATCH's, the file's, and those of the GET route whose read it is. */
  readonly faults: readonly FaultRule[];
}

/** A query parameter of the next page, and where the reply has its value. */
export interface NextParameter {
  readonly name: string;
  readonly place: Place;
}

/** The next page is this route with other query parameters, or a link to the route that gives later pages. */
export interface NextPage {
  readonly parameters: readonly NextParameter[];
  readonly link?: Link;
}
