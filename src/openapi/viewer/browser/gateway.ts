/** Where the gateway's paths start, as the browser reaches it. So calls work under any proxy's prefix. */
export const ROOT = new URL("../..", import.meta.url).href;

export type Credentials = Readonly<Record<string, string>>;

/** The headers for what was typed into the sign-in form. `challenges` are those of the gateway's 401. */
export function credentialsOf(user: string, secret: string, challenges: string): Credentials {
  if (user) {
    const bytes = new TextEncoder().encode(`${user}:${secret}`);
    return { Authorization: `Basic ${btoa(String.fromCharCode(...bytes))}` };
  }
  const key = secret.trim();
  const isToken = /\bBearer\b/.test(challenges) && key.split(".").length === 3;
  return isToken ? { Authorization: `Bearer ${key}` } : { "X-API-Key": key };
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
