import { type NativeFunction, gssapiLibrary } from "../../../gssapi-library.js";

/** A place for a native pointer, which the library fills and clears. */
export type Handle = [unknown];
interface NativeBytes {
  length: number;
  value: unknown;
}

export const FLAGS = { mutual: 2, replay: 4, sequence: 8, confidentiality: 16, integrity: 32 };
const CONTINUE_NEEDED = 1;
const INITIATE = 1;
const bytes = (value: Buffer): NativeBytes => ({ length: value.length, value });
const empty = (): NativeBytes => ({ length: 0, value: null });
const KERBEROS = Buffer.from("2a864886f712010202", "hex");
const PRINCIPAL_NAME = Buffer.from("2a864886f71201020201", "hex");

export class GssError extends Error {
  constructor(
    message: string,
    readonly minor: number,
  ) {
    super(message);
  }
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the table is its own type
function bind() {
  const { koffi, library } = gssapiLibrary();
  const to = (members: Record<string, unknown>): unknown => koffi.pointer(koffi.struct(members));
  const [any, u32] = ["void *", "uint32_t"];
  const buffer = to({ length: "size_t", value: any });
  const oid = to({ length: u32, value: any });
  const store = koffi.pointer(koffi.struct({ count: u32, elements: to({ key: "str", value: "str" }) }));
  // The addresses stay empty, so their buffers are written out flat.
  const bindings = to({ a: u32, b: "size_t", c: any, d: u32, e: "size_t", f: any, length: "size_t", value: any });
  const [out, handle, number] = [buffer, koffi.pointer(any), koffi.pointer(u32)].map((type) => koffi.inout(type));
  const func = (name: string, ...parameters: unknown[]): NativeFunction =>
    library.func(`gss_${name}`, u32, [koffi.inout("int32_t *"), ...parameters]);
  return {
    koffi,
    importName: func("import_name", buffer, oid, handle),
    createSet: func("create_empty_oid_set", handle),
    addToSet: func("add_oid_set_member", oid, handle),
    acquire: func("acquire_cred_from", any, u32, any, "int", store, handle, any, number),
    init: func("init_sec_context", any, handle, any, oid, u32, u32, bindings, buffer, any, out, number, any),
    wrap: func("wrap", any, "int", u32, buffer, number, out),
    unwrap: func("unwrap", any, buffer, out, number, any),
    display: func("display_status", "int32_t", "int", any, number, out),
    releaseBuffer: func("release_buffer", buffer),
    releaseName: func("release_name", handle),
    releaseSet: func("release_oid_set", handle),
    releaseCredential: func("release_cred", handle),
    deleteContext: func("delete_sec_context", handle, any),
    // These are libkrb5's, which the GSSAPI library links to. GSSAPI cannot destroy a cache that has a name.
    openKrb5: library.func("krb5_init_context", "int32_t", [handle]),
    closeKrb5: library.func("krb5_free_context", "void", [any]),
    findCache: library.func("krb5_cc_resolve", "int32_t", [any, "str", handle]),
    destroyCache: library.func("krb5_cc_destroy", "int32_t", [any, any]),
    // This is libc's `_exit`, which the GSSAPI library links to.
    exit: library.func("_exit", "void", ["int"]),
  };
}

let bound: ReturnType<typeof bind> | undefined;
const gss = (): ReturnType<typeof bind> => (bound ??= bind());

/** Copies what the library has allocated, and frees it. */
function take(native: NativeBytes): Buffer {
  const copy = native.length
    ? Buffer.from(gss().koffi.decode(native.value, "uint8_t", native.length))
    : Buffer.alloc(0);
  gss().releaseBuffer([0], native);
  return copy;
}

/** Throws on failure. GSSAPI reports a replayed or missing message as supplementary status, which fails here too. */
function checked(major: number, minor = 0): number {
  if (major <= CONTINUE_NEEDED) return major;
  const text = empty();
  gss().display([0], minor || major | 0, minor ? 2 : 1, null, [0], text);
  throw new GssError(take(text).toString() || `GSSAPI status ${major}`, minor);
}

function call(func: NativeFunction, ...values: unknown[]): number {
  const minor = [0];
  return checked(func(minor, ...values), minor[0]);
}

/** Node waits for the thread pool on exit, and a call to an unresponsive KDC cannot be interrupted. */
function exitWithoutPool(code: number): void {
  gss().exit(code);
}

let callsInPool = 0;

/** Runs a call that may block on the KDC in libuv's thread pool. */
function callInPool(func: NativeFunction, ...values: unknown[]): Promise<number> {
  const minor = [0];
  if (callsInPool++ === 0) process.on("exit", exitWithoutPool);
  return new Promise<{ major: number; values: unknown[] }>((resolve, reject) =>
    // The callback holds the values, so that their buffers outlive the call.
    func.async(minor, ...values, (error: Error | null, major: number) =>
      error ? reject(error) : resolve({ major, values }),
    ),
  )
    .finally(() => {
      if (--callsInPool === 0) process.off("exit", exitWithoutPool);
    })
    .then(({ major }) => checked(major, minor[0]));
}

async function withName<T>(text: string | undefined, use: (name: unknown) => Promise<T>): Promise<T> {
  if (text === undefined) return use(null);
  const name: Handle = [null];
  call(gss().importName, bytes(Buffer.from(text)), bytes(PRINCIPAL_NAME), name);
  try {
    return await use(name[0]);
  } finally {
    gss().releaseName([0], name);
  }
}

/** Gets a ticket-granting ticket. `store` is MIT's credential store: a password, a keytab, a cache. */
export async function acquireCredential(
  user: string | undefined,
  store: Record<string, string>,
): Promise<{ credential: Handle; seconds: number }> {
  const [credential, mechanisms, seconds]: [Handle, Handle, [number]] = [[null], [null], [0]];
  const elements = Object.entries(store).map(([key, value]) => ({ key, value }));
  const from = elements.length > 0 ? { count: elements.length, elements } : null;
  call(gss().createSet, mechanisms);
  try {
    call(gss().addToSet, bytes(KERBEROS), mechanisms);
    await withName(user, (name) =>
      callInPool(gss().acquire, name, 0, mechanisms[0], INITIATE, from, credential, null, seconds),
    );
    return { credential, seconds: seconds[0] };
  } finally {
    gss().releaseSet([0], mechanisms);
  }
}

export function releaseCredential(credential: Handle): void {
  if (credential[0]) gss().releaseCredential([0], credential);
}

export function destroyCache(name: string): void {
  const [krb5, cache]: [Handle, Handle] = [[null], [null]];
  if (gss().openKrb5(krb5) !== 0) return;
  if (gss().findCache(krb5[0], name, cache) === 0) gss().destroyCache(krb5[0], cache[0]);
  gss().closeKrb5(krb5[0]);
}

export function deleteContext(context: Handle): void {
  if (context[0]) gss().deleteContext([0], context, null);
}

export interface Step {
  readonly spn: string;
  readonly flags: number;
  readonly channelBinding?: Buffer;
  /** For the first step, which may ask the KDC for the service's ticket. */
  readonly credential?: Handle;
  /** For a later step, which only reads the service's answer. */
  readonly token?: Buffer;
}

export function initContext(
  context: Handle,
  { spn, flags, channelBinding, credential, token }: Step,
): Promise<{ token: Buffer; flags: number; isComplete: boolean }> {
  const bindings = channelBinding ? { a: 0, b: 0, c: null, d: 0, e: 0, f: null, ...bytes(channelBinding) } : null;
  const [input, output, agreed] = [token ? bytes(token) : empty(), empty(), [0] as [number]];
  return withName(spn, async (name) => {
    const values = [
      credential?.[0] ?? null,
      context,
      name,
      bytes(KERBEROS),
      flags,
      0,
      bindings,
      input,
      null,
      output,
      agreed,
      null,
    ];
    try {
      const major = credential ? await callInPool(gss().init, ...values) : call(gss().init, ...values);
      return { token: take(output), flags: agreed[0], isComplete: major !== CONTINUE_NEEDED };
    } catch (error) {
      take(output);
      throw error;
    }
  });
}

export function wrap(context: Handle, message: Buffer, seal: boolean): Buffer {
  const output = empty();
  call(gss().wrap, context[0], Number(seal), 0, bytes(message), [0], output);
  return take(output);
}

export function unwrap(context: Handle, token: Buffer): { message: Buffer; wasSealed: boolean } {
  const [output, sealed, minor] = [empty(), [0], [0]];
  const major = gss().unwrap(minor, context[0], bytes(token), output, sealed, null);
  const message = take(output);
  checked(major, minor[0]);
  return { message, wasSealed: sealed[0] !== 0 };
}
