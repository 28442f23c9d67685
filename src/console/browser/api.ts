const TIMEOUT_MS = 10_000;

type Reply<T> = { value: T } | { error: string; status?: number };

let credentials: Record<string, string> = {};

export function useSecret(secret: string): void {
  credentials = secret.split(".").length === 3 ? { Authorization: `Bearer ${secret}` } : { "X-API-Key": secret };
}

/** `path` is below `/console/`, wherever a proxy has put that. */
export async function read<T>(path: string): Promise<Reply<T>> {
  const url = new URL(`../../${path}`, import.meta.url);
  // fetch refuses an address with a password, which a page that was opened with one passes on.
  url.username = url.password = "";
  try {
    const response = await fetch(url, { headers: credentials, signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (response.ok) return { value: (await response.json()) as T };
    const { detail } = (await response.json().catch(() => ({}))) as { detail?: string };
    return { error: detail ?? `The gateway answered HTTP ${response.status}.`, status: response.status };
  } catch {
    return { error: "The gateway does not answer." };
  }
}
