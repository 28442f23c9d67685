import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { afterTest } from "./cleanup.js";

/** All that a stream gives. Its own `toArray` takes several times as long. */
function bytesOf(stream) {
  const chunks = [];
  return new Promise((resolve, reject) =>
    stream
      .on("data", (chunk) => chunks.push(chunk))
      .on("end", () => resolve(Buffer.concat(chunks)))
      .on("error", reject),
  );
}

/**
 * `api("POST /books", { body, headers })`. A body that is not text or bytes is sent as JSON. Requests share
 * connections, unless they have `agent: false`.
 */
export function clientFor(url, defaults = {}) {
  const { Agent, request } = url.startsWith("https") ? https : http;
  const agent = new Agent({ keepAlive: true });
  async function api(line, { body, headers, ...options } = {}) {
    const [method, path] = line.split(" ");
    const payload =
      body === undefined || typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body);
    const all = { ...(payload !== undefined && { "content-type": "application/json" }), ...headers };
    const sent = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
    const outgoing = request(url, { method, path, headers: sent, agent, ...defaults, ...options });
    const [response] = await once(outgoing.on("error", () => {}).end(payload), "response");
    const bytes = await bytesOf(response);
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

/** Sends one request so many times at once, over one connection. Gives the statuses of the answers. */
export async function pipelined({ url }, line, count) {
  const { host, hostname, port } = new URL(url);
  const socket = connect(port, hostname);
  afterTest(() => socket.destroy());
  const head = `${line} HTTP/1.1\r\nHost: ${host}\r\n`;
  socket.write(`${head}\r\n`.repeat(count - 1) + `${head}Connection: close\r\n\r\n`);
  const answers = String(await bytesOf(socket));
  return [...answers.matchAll(/HTTP\/1\.1 (\d{3})/g)].map(([, status]) => Number(status));
}

/** A loopback server until the test ends. It records each request in `received` before `handle` gets it. */
export async function recordingServer(handle, { port = 0, tls } = {}) {
  const received = [];
  const listener = async (request, response) => {
    const bytes = await bytesOf(request).catch(() => Buffer.alloc(0));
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
