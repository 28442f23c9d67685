import { nearMiss } from "../mapping/files/near-miss.js";
import { isCredentialName, secretsInUrls } from "../mapping/secrets.js";

// A file that has a mistake may not parse, so these go by the look of its lines.
const KEY = /(?<=^|[\s{[,])["']?([\w.@$-]+)["']?\s*[:=]\s*|^[\s-]*(\w+)\s+(?=[^\s:=])/g;
const STARTS_WITH_KEY = /^[\s{[-]*(["'][^"']*["']\s*:|([A-Z]+ +\/\S*|[\w.@$-]+)\s*:(\s|$))/;
const QUOTED = /^("(\\.|[^"\\])*"|'(''|[^'])*')(?=\s*($|[,}\]])|\s+#)/;
const END_IN_FLOW = /,\s*["']?[\w.-]+["']?\s*:\s|(\s+[}\]])+,?\s*$|$/;
const BLOCK_HEADER = /^[|>][-+\d]{0,2}\s*(#.*)?$/;
/** A lone variable, a source, or the path of a key file. */
const NO_SECRET =
  /^["']?(\$\{\w+\}|\$(path|query|header|user|client|result|soapHeader)\.\S+|\S+\.(pem|key|crt|pfx))["']?\s*(\s#.*)?$/;

function holdsSecret(key: string): boolean {
  return (
    isCredentialName(key) ||
    /^(auth|basic|digest|ntlm|oauth2|hash)$/.test(key) ||
    nearMiss(key, ["password", "bearer", "authorization"]) !== undefined
  );
}

interface WrittenValue {
  readonly value: string;
  /** The column where its key starts. */
  readonly column: number;
}

/** The values that one line gives to credential-named keys. */
function valuesIn(line: string): WrittenValue[] {
  return [...line.matchAll(KEY)].flatMap(({ 0: whole, 1: key, 2: keyWithoutColon, index }) => {
    if (!holdsSecret(key ?? keyWithoutColon ?? "")) return [];
    const rest = line.slice(index + whole.length);
    // The members of an object are judged by their own names.
    if (/^[{[]/.test(rest) && (STARTS_WITH_KEY.test(rest) || /^[{[\s]+$/.test(rest))) return [];
    const isInFlow = /[{[]/.test(line.slice(0, index));
    const value = QUOTED.exec(rest)?.[0] ?? (isInFlow ? rest.slice(0, rest.search(END_IN_FLOW)) : rest);
    return [{ value: value.trim(), column: index }];
  });
}

/** What looks like a secret in the last of these lines of YAML or JSON. A value may have begun on an earlier one. */
export function writtenSecrets(lines: readonly string[]): string[] {
  let open: WrittenValue | undefined;
  const continues = (line: string): boolean =>
    open !== undefined &&
    (!STARTS_WITH_KEY.test(line) || (BLOCK_HEADER.test(open.value) && line.search(/\S/) > open.column));
  for (const line of lines.slice(0, -1)) if (!continues(line)) open = valuesIn(line).at(-1);
  const line = lines.at(-1) ?? "";
  const values = continues(line) ? [line.trim()] : valuesIn(line).map(({ value }) => value);
  return [...values, ...secretsInUrls(line)].filter((value) => !NO_SECRET.test(value) && !BLOCK_HEADER.test(value));
}
