// A request as operators are shown it. All of it is scrubbed and bounded, and is given as JSON as it stands.

export type ShownHeaders = Record<string, string>;

export type ShownAttachment = { id: string; type?: string; bytes: number; base64?: string };

export type ShownMessage = {
  headers: ShownHeaders;
  /** JSON is indented, and XML is as it travelled. */
  body?: string;
  /** Set when `body` is only the start. */
  isCut?: boolean;
  attachments?: ShownAttachment[];
};

/** One attempt at a call. It has no `request` when it failed before that was written, and no `reply` when none came. */
export type ShownExchange = {
  operation: string;
  url: string;
  ms: number;
  request?: ShownMessage;
  reply?: ShownMessage & { status: number };
  error?: string;
};

export type Trace = {
  /** The request's id. Callers may choose it, so two traces can have the same. */
  id: string;
  /** When the request came, in ISO 8601. */
  at: string;
  ms: number;
  /** Method and template, with the mapping's `base`. */
  route: string;
  caller?: string;
  status: number;
  error?: string;
  /** What the log adds to `error`, and callers are not told. */
  cause?: string;
  request: ShownMessage & { method: string; target: string };
  exchanges: ShownExchange[];
  /** The rules and hooks that applied, and what was tolerated or left out. */
  notes: string[];
  response: ShownMessage;
};
