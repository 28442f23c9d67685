import { unescape } from "node:querystring";

/** The `user:password@` of a URL. */
export function loginIn({ username, password }: URL): { user: string; password: string } | undefined {
  return username ? { user: unescape(username), password: unescape(password) } : undefined;
}

export function basicAuthorization({ user, password }: { user: string; password: string }): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}
