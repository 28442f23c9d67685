import { Api } from "./api.js";
import { element } from "./dom.js";
import { type Credentials, ROOT, messageOf, signInHeaders } from "./gateway.js";

export interface Session {
  readonly api: Api;
  readonly credentials: Credentials;
}

interface Refusal {
  readonly detail: string;
  /** Only a 401 has them. */
  readonly challenges?: string;
}

async function load(credentials: Credentials): Promise<Session | Refusal> {
  try {
    const response = await fetch(`${ROOT}openapi.json`, credentials);
    const text = await response.text();
    if (response.ok) return { api: new Api(text), credentials };
    const isProblem = response.headers.get("content-type")?.includes("problem+json");
    return {
      detail: isProblem ? (JSON.parse(text) as Refusal).detail : `The OpenAPI document gave ${response.status}.`,
      challenges: response.status === 401 ? (response.headers.get("www-authenticate") ?? "") : undefined,
    };
  } catch (error) {
    return { detail: `The OpenAPI document could not be loaded: ${messageOf(error)}` };
  }
}

function signIn(place: HTMLElement, challenges: string, credentials?: RequestCredentials): Promise<Session> {
  const user = element("input", { name: "user", autocomplete: "username" });
  const secret = element("input", { name: "secret", type: "password", required: true });
  const secretLabel = element("span", {}, "API key or bearer token");
  const output = element("output", { className: "failure" });
  const form = element(
    "form",
    { id: "sign-in" },
    element("h1", {}, "API documentation"),
    /\bBasic\b/.test(challenges) && element("label", {}, "User name, if you have a password", user),
    element("label", {}, secretLabel, secret),
    element("button", { className: "primary" }, "Show the API"),
    output,
  );
  user.addEventListener("input", () => (secretLabel.textContent = user.value ? "Password" : "API key or bearer token"));
  place.replaceChildren(form);
  secret.focus();
  return new Promise((resolve) =>
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const result = await load({ headers: signInHeaders(user.value, secret.value, challenges), credentials });
      if ("api" in result) resolve(result);
      else output.textContent = result.detail;
    }),
  );
}

/** The page is open to all and the document is not, so the page asks for credentials when it is refused. */
export async function openSession(place: HTMLElement): Promise<Session | undefined> {
  // A Basic challenge would open the browser's password box, which takes no key or token.
  const anonymous = await load({ headers: {}, credentials: "omit" });
  if ("api" in anonymous) return { api: anonymous.api, credentials: { headers: {} } };
  const { challenges = "" } = anonymous;
  if (challenges.includes('Basic realm="rinse"') && !challenges.includes("Certificate"))
    return signIn(place, challenges, "omit");
  // A client certificate, or a proxy's cookie, may be all that was missing.
  const result = await load({ headers: {} });
  if ("api" in result) return result;
  if (result.challenges !== undefined) return signIn(place, result.challenges);
  place.replaceChildren(element("p", { className: "notice failure", role: "alert" }, result.detail));
  return undefined;
}
