import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { setTimeout as delay } from "node:timers/promises";
import { afterTest } from "./cleanup.js";

/** `api("POST /books", { body, headers })`. A body that is not text or bytes is sent as JSON. */
export function clientFor(url, defaults = {}) {
  async function api(line, { body, headers, ...options } = {}) {
    const [method, path] = line.split(" ");
    const payload =
      body === undefined || typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body);
    const all = { ...(payload !== undefined && { "content-type": "application/json" }), ...headers };
    const sent = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
    const { request } = url.startsWith("https") ? https : http;
    const outgoing = request(url, { method, path, headers: sent, agent: false, ...defaults, ...options });
    const [response] = await once(outgoing.on("error", () => {}).end(payload), "response");
    const bytes = Buffer.concat(await response.toArray());
    const text = bytes.toString();
    const isJson = text && response.headers["content-type"]?.includes("json") && !response.headers["content-encoding"];
    return {
      status: response.statusCode,
      headers: response.headers,
      bytes,
      text,
      json: isJson ? JSON.parse(text) : undefined,
    };
  }
  return Object.assign(api, { url });
}

/** An `agent` until the test ends, for one that sends hundreds of requests. Otherwise each has its own connection. */
export function keepAlive() {
  const agent = new http.Agent({ keepAlive: true });
  afterTest(() => agent.destroy());
  return agent;
}

/** A loopback server until the test ends. It records each request in `received` before `handle` gets it. */
export async function recordingServer(handle, { port = 0, tls } = {}) {
  const received = [];
  const listener = async (request, response) => {
    const bytes = Buffer.concat(await request.toArray().catch(() => []));
    const { method, url, headers, socket } = request;
    const call = { method, url, headers, socket, bytes, text: bytes.toString() };
    await handle(call, response, received.push(call));
  };
  const server = tls ? https.createServer(tls, listener) : http.createServer(listener);
  await once(server.listen(port, "127.0.0.1"), "listening");
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  afterTest(stop);
  return { url: `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}`, received, server, stop };
}

/** A port that was free a moment ago. */
export async function unusedPort() {
  const { server, stop } = await recordingServer(() => {});
  const { port } = server.address();
  await stop();
  return port;
}

/** Repeats a check until it stops throwing. */
export async function eventually(check, patience = 30_000) {
  for (let deadline = Date.now() + patience, pause = 2; ; await delay((pause = Math.min(2 * pause, 50)))) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Asserts an RFC 9457 problem, and gives its body. */
export function problemIn(response, status, detail = /./) {
  assert.equal(response.status, status, response.text);
  assert.match(response.headers["content-type"], /^application\/problem\+json/);
  assert.equal(response.json.status, status);
  assert.match(response.json.detail, detail);
  return response.json;
}
