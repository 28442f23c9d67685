import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import WebSocket from "ws";
import { afterTest, tempFolder } from "./cleanup.js";
import { wsdlFor } from "./contracts.js";
import { ECHO } from "./gateway.js";
import { eventually } from "./http.js";
import { runNode } from "./processes.js";

export const ADMIN = { admin: { listen: "127.0.0.1:0" } };
export const UNKNOWN = /outcome is unknown/;

export const hangUp = (_, response) => void response.destroy();
export const silence = () => {};
export const keyed = (key, text = "a", headers = {}) => ({
  body: { text },
  headers: { "idempotency-key": key, ...headers },
});

/** A service's `answer` that echoes only once `open()` has been called. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, answer: ({ members }) => opened.then(() => members) };
}

export const received = ({ calls }, count) => eventually(() => assert.equal(calls.length, count));

/** One sample of `/metrics`, by the start of its line. */
export async function metric({ admin }, start) {
  const line = (await admin("GET /metrics")).text.split("\n").find((each) => each.startsWith(start));
  return line && Number(line.split(" ").at(-1));
}

export const metricIs = (api, start, value) => eventually(async () => assert.equal(await metric(api, start), value));

/** Changes the mapping of a `shop`, and reloads it. */
export async function reloadWith({ folder, gateway }, change) {
  const path = join(folder, "shop.yaml");
  const mapping = JSON.parse(readFileSync(path, "utf8"));
  change(mapping);
  writeFileSync(path, JSON.stringify(mapping));
  assert.ok(await gateway.reload());
}

/** Submits a job, and gives its path. */
export async function submit(api, options = { body: { text: "a" } }, line = "POST /echo") {
  const response = await api(line, options);
  assert.equal(response.status, 202, response.text);
  return response.headers.location;
}

export const endOf = (api, job, options) =>
  eventually(async () => {
    const { json } = await api(`GET ${job}`, options);
    assert.match(json.state, /done|failed/);
    return json;
  }, 30_000);

/** An open WebSocket on a job. `ended` gives its messages and its close code. */
export async function watch({ url }, job, headers) {
  const socket = new WebSocket(url.replace("http", "ws") + job, { headers });
  const messages = [];
  socket.on("message", (data) => messages.push(JSON.parse(data)));
  const ended = new Promise((resolve) => socket.on("close", (code) => resolve({ messages, code })));
  await once(socket, "open");
  afterTest(() => socket.terminate());
  return { socket, ended };
}

/** A folder with a mapping that has plain, cached and async routes to this service. */
export function mappingsFor({ url }, backend) {
  const routes = {
    "GET /echo": "Echo",
    "POST /echo": "Echo",
    "GET /cached": { operation: "Echo", cache: "1m" },
    "GET /rare": { operation: "Echo", rateLimit: { requests: 2, per: "1h" } },
    "GET /later": { operation: "Echo", async: true },
    "POST /later": { operation: "Echo", async: true },
  };
  const mapping = { version: 1, wsdl: "shop.wsdl", backend: { url, ...backend }, routes };
  return tempFolder({ "shop.wsdl": wsdlFor(ECHO), "shop.yaml": mapping });
}

/** Starts a script of this folder. `report()` waits until it has exited by itself, and gives its last line as JSON. */
export function runScript(name, settings) {
  const script = fileURLToPath(new URL(name, import.meta.url));
  const run = runNode(["--expose-gc", script, JSON.stringify(settings)]);
  const report = async () => {
    assert.deepEqual([await run.closed, run.stderr], [0, ""]);
    return JSON.parse(run.stdout.trimEnd().split("\n").at(-1));
  };
  return { child: run.child, report };
}

/** Asserts on the report of `cycles.js`. */
export function assertNoLeak({ before, after }) {
  assert.deepEqual({ ...after, heap: 0 }, { ...before, heap: 0 });
  assert.ok(after.heap - before.heap < 3_000_000, `the heap grew by ${after.heap - before.heap} bytes`);
}
