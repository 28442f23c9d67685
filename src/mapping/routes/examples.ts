import type { Value } from "../../codec/json/value.js";
import type { Place } from "../../codec/paths.js";
import { expand } from "../files/environment.js";
import { nearMiss } from "../files/near-miss.js";
import { type Setting, scalarsIn } from "../files/setting.js";
import type { WrittenExample } from "../format.js";
import { isValidHeader } from "../header-checks.js";
import { secretsOfMembers } from "../secrets.js";
import { readConstant } from "../values.js";
import type { RouteDraft } from "./draft.js";
import { type PathPattern, noSuchPlaceholder, takesBody } from "./pattern.js";

/** One request, and what it must give. */
export interface Example {
  readonly name: string;
  readonly path: Readonly<Record<string, string>>;
  readonly query: readonly [string, string][];
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Value;
  readonly status: number;
  /** Must be a subset of the answer. */
  readonly expected?: Value;
  /** The path of the file with its SOAP exchanges. Only a replay reads it, so a deployment need not have it. */
  readonly recording?: string;
  /** The example's credentials. They belong to a caller, so they are redacted only where the example is shown. */
  readonly secrets: readonly string[];
  /** The request's variables that are not set, which may be why it fails. */
  readonly unset: readonly string[];
}

export function readExamples(
  { setting, method, pattern }: RouteDraft,
  body: Place | undefined,
  result: Place | undefined,
  success: number,
): Example[] {
  return (setting.get("examples")?.items() ?? []).map((example) => {
    const [request, response] = [example.get("request"), example.get("response")];
    const { path = {}, query = {}, headers = {} } = request?.value ?? {};
    checkPlaceholders(example, pattern);
    for (const [name, value] of request?.get("headers")?.entries() ?? []) isValidHeader(name, value);
    const [sent, expected] = [request?.get("body"), response?.get("body")];
    if (!takesBody(method)) sent?.keyError("this route takes no body");
    const status = response?.value.status ?? success;
    return {
      name: example.value.name,
      path,
      query: Object.entries(query).flatMap(([name, texts]) =>
        [texts].flat().map((text): [string, string] => [name, text]),
      ),
      headers,
      body: sent && readConstant(sent, status < 300 ? body : undefined),
      status,
      expected: expected && readConstant(expected, status < 300 ? result : undefined),
      recording: example.value.recording && example.file.resolve(example.value.recording),
      secrets: secretsOfMembers(example),
      unset: (request ? scalarsIn(request) : []).flatMap(({ origin }) => expand(origin?.written ?? "").unset),
    };
  });
}

function checkPlaceholders(example: Setting<WrittenExample>, pattern: PathPattern): void {
  const { placeholders } = pattern;
  const request = example.get("request");
  const given = request?.get("path")?.entries() ?? [];
  for (const [name, value] of given) {
    if (!placeholders.includes(name)) value.keyError(noSuchPlaceholder(name, pattern));
  }
  if (example.lost("request") || example.lost("request", "path")) return;
  const meant = given.map(([name]) => (placeholders.includes(name) ? name : nearMiss(name, placeholders)));
  for (const name of placeholders) {
    if (!meant.includes(name) && !example.lost("request", "path", name))
      (request ?? example).keyError(`this example needs a value for {${name}} under request.path`);
  }
}
