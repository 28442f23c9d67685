const root = new URL("../..", import.meta.url);
// fetch refuses an address with a password, which a page that was opened with one passes on.
root.username = root.password = "";

/** Where the gateway's paths start, as the browser reaches it. So calls work under any proxy's prefix. */
export const ROOT = root.href;

/** How requests sign in, as options of `fetch`. They are kept in memory only. */
export interface Credentials {
  readonly headers: Readonly<Record<string, string>>;
  /** "omit" holds back cookies and certificates, and with them the browser's own password box. */
  readonly credentials?: RequestCredentials;
}

/** The headers for what was typed into the sign-in form. `challenges` are those of the gateway's 401. */
export function signInHeaders(user: string, secret: string, challenges: string): Credentials["headers"] {
  if (user) {
    const bytes = new TextEncoder().encode(`${user}:${secret}`);
    return { Authorization: `Basic ${btoa(String.fromCharCode(...bytes))}` };
  }
  const key = secret.trim();
  const isToken = /\bBearer\b/.test(challenges) && key.split(".").length === 3;
  return isToken ? { Authorization: `Bearer ${key}` } : { "X-API-Key": key };
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
