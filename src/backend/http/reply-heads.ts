const INTERIM = /^HTTP\/1\.\d 1(?!01)\d\d/;
const LONGEST_HEAD = 16_384;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const WELL_FORMED = /^[ -~]+\r\n(?:[\w-]+:[\t -~]*\r\n)*\r\n$/;
const TWO_LENGTHS = /\ncontent-length:[^]*\ncontent-length:/i;
/** Matches the headers that frame or encode the body, even when they are misspelled. */
const FRAMING = /^[^a-z]*(content[^a-z]*(length|encoding)|transfer[^a-z]*encoding)/i;
const CONTROLS = /[^\t -~\x80-\xff]/g;

/**
 * The start of a reply as undici can read it. RFC 9110 has a client pass over any 1xx, and old IIS sends
 * `100 Continue` for every POST, but undici drops the connection on one that it did not ask for.
 * `isFinal` is false while it takes more bytes to see the whole head of the final reply.
 */
export function readableStart(bytes: Buffer): { rest: Buffer; isFinal: boolean } {
  for (let rest = bytes; ;) {
    const end = endOfHead(rest);
    // A head without end, and what is no HTTP, are left for undici to refuse.
    if (end < 0)
      return { rest, isFinal: rest.length > LONGEST_HEAD || !"HTTP/".startsWith(rest.toString("latin1", 0, 5).trim()) };
    const head = rest.toString("latin1", 0, end);
    if (!INTERIM.test(head)) {
      const mended = WELL_FORMED.test(head) && !TWO_LENGTHS.test(head) ? undefined : repaired(head);
      return {
        rest: mended ? Buffer.concat([Buffer.from(mended, "latin1"), rest.subarray(end)]) : rest,
        isFinal: true,
      };
    }
    rest = rest.subarray(end);
  }
}

function endOfHead(bytes: Buffer): number {
  const [CR, LF] = [13, 10];
  const limit = Math.min(bytes.length, LONGEST_HEAD);
  for (let at = 0; at < limit; at++) {
    if (bytes[at] !== LF) continue;
    if (bytes[at + 1] === LF) return at + 2;
    if (bytes[at + 1] === CR && bytes[at + 2] === LF) return at + 3;
  }
  return -1;
}

/** Repairs a malformed head. Returns undefined when the end of the head or of the body is ambiguous. */
function repaired(head: string): string | undefined {
  // With mixed line ends, what looks like the blank line may be only a newline at the end of a value.
  if (/\r(?!\n)/.test(head) || !/(\r\n\r\n|[^\r]\n\n)$/.test(head)) return undefined;
  const [status = "", ...lines] = head.split(/\r?\n/).slice(0, -2);
  const fields: string[] = [];
  const lengths = new Set<string>();
  for (const line of lines) {
    if (/^[ \t]/.test(line)) {
      const before = fields.pop();
      if (before === undefined || FRAMING.test(before) || FRAMING.test(line)) return undefined;
      fields.push(`${before} ${line.replace(CONTROLS, " ").trim()}`);
      continue;
    }
    const colon = line.indexOf(":");
    const [name, value] = [line.slice(0, colon), line.slice(colon + 1)];
    // This line may be the start of the body, if the server left out the blank line.
    if (colon < 0 || line.startsWith("<")) return undefined;
    if (FRAMING.test(name) && (!TOKEN.test(name) || value.search(CONTROLS) >= 0)) return undefined;
    if (/^content-length$/i.test(name)) {
      if (lengths.has(value.trim())) continue;
      lengths.add(value.trim());
    }
    fields.push(`${name.trimEnd()}:${value.replace(CONTROLS, " ")}`);
  }
  // Headers with invalid names, such as "Last Modified", are dropped.
  const named = fields.filter((field) => TOKEN.test(field.slice(0, field.indexOf(":"))));
  return [status, ...named, "", ""].join("\r\n");
}
