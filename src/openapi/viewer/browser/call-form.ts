import { answerView } from "./answer-view.js";
import type { Api, Operation } from "./api.js";
import { element } from "./dom.js";
import { type Credentials, ROOT, messageOf } from "./gateway.js";
import { type Body, type ParameterInput, bodyInput, parameterInput } from "./inputs.js";
import { disclosure } from "./widgets.js";

interface Call {
  readonly method: string;
  readonly url: string;
  readonly headers: [string, string][];
  readonly content?: string | File;
}

function callOf({ method, path }: Operation, inputs: readonly ParameterInput[], body: Body | undefined): Call {
  const given = (place: string): [string, string[]][] =>
    inputs.filter(({ parameter }) => parameter.in === place).map(({ parameter, texts }) => [parameter.name, texts()]);
  const steps = new Map(given("path"));
  const filled = path.replace(/\{([^}]+)\}/g, (_, name: string) => encodeURIComponent(steps.get(name)?.join() ?? ""));
  const query = given("query")
    .flatMap(([name, texts]) => texts.map((text) => `${encodeURIComponent(name)}=${encodeURIComponent(text)}`))
    .join("&");
  const headers = given("header").flatMap(([name, texts]) => texts.map((text): [string, string] => [name, text]));
  if (body) headers.push(["Content-Type", body.type]);
  return { method, url: ROOT + filled.slice(1) + (query && `?${query}`), headers, content: body?.content };
}

/** Credentials are named and not shown, because the command is there to be copied. */
function curlCommand({ method, url, headers, content }: Call, credentials: Credentials): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", String.raw`'\''`)}'`;
  const all = [...headers, ...Object.keys(credentials.headers).map((name) => [name, "..."])];
  const lines = [`curl -X ${method} ${quoted(url)}`, ...all.map((header) => `-H ${quoted(header.join(": "))}`)];
  if (typeof content === "string") lines.push(`--data-raw ${quoted(content)}`);
  else if (content) lines.push(`--data-binary ${quoted(`@${content.name}`)}`);
  return lines.join(" \\\n  ");
}

const failure = (text: string): HTMLElement => element("p", { className: "failure" }, text);

async function send({ method, url, headers, content }: Call, credentials: Credentials): Promise<HTMLElement> {
  // A browser would drop such a step, and so call another route.
  if (/^[^?]*\/\.\.?(\/|\?|$)/.test(url)) return failure('A browser cannot send "." or ".." as a step of a path.');
  try {
    const started = performance.now();
    const all = [...Object.entries(credentials.headers), ...headers];
    const response = await fetch(url, { ...credentials, method, headers: all, body: content, cache: "no-store" });
    return await answerView(response, started);
  } catch (error) {
    return failure(`No answer came: ${messageOf(error)}`);
  }
}

/** An operation's parameters and body to fill in, and the answer to them. */
export function callForm(api: Api, operation: Operation, credentials: Credentials): HTMLElement {
  const inputs = operation.parameters.map((parameter) => parameterInput(api, parameter));
  const body = operation.requestBody && bodyInput(api, api.resolve(operation.requestBody));
  const button = element("button", { className: "primary" }, "Send");
  const answer = element("div", { className: "answer", ariaLive: "polite" });
  const form = element("form", { className: "call" }, ...inputs.map(({ view }) => view), body?.view, button, answer);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const call = callOf(operation, inputs, body?.body());
    button.disabled = true;
    answer.replaceChildren("Waiting for the answer…");
    const command = disclosure(["As a curl command"], () => [element("pre", {}, curlCommand(call, credentials))]);
    answer.replaceChildren(await send(call, credentials), command);
    button.disabled = false;
    answer.scrollIntoView({ block: "nearest" });
  });
  return form;
}
