import assert from "node:assert/strict";

/** Sends what a printed curl command would send, through `api`, so that the tests need no curl. Adds its `output`. */
export async function curl(api, command) {
  const words = command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ""));
  const known = /^(curl|-[iXHd]|http:.*)$/;
  assert.ok(
    words.every((word, index) => known.test(word) || /^-[XHd]$/.test(words[index - 1])),
    command,
  );
  const option = (flag) => (words.includes(flag) ? words[words.indexOf(flag) + 1] : undefined);
  const { pathname, search } = new URL(words.find((word) => word.startsWith("http:")));
  const body = option("-d");
  const [name, value] = option("-H")?.split(": ") ?? [];
  const type = body && "application/x-www-form-urlencoded";
  const headers = { "content-type": type, ...(name && { [name.toLowerCase()]: value }) };
  const method = option("-X") ?? (body ? "POST" : "GET");
  const response = await api(`${method} ${pathname}${search}`, { body, headers });
  const head = Object.entries(response.headers).map(
    ([name, value]) => `${name.replace(/\b\w/g, (letter) => letter.toUpperCase())}: ${value}\n`,
  );
  return { ...response, output: words.includes("-i") ? `${head.join("")}\n${response.text}` : response.text };
}
