import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import { gzipSync } from "node:zlib";
import { afterTest } from "../support/cleanup.js";
import { inEnvelope } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { metric, metricIs } from "../support/resilience.js";

const LARGE = "x".repeat(1_000_000);
/** Twice what Linux takes for a caller who does not read. */
const HUGE = "x".repeat(8_000_000);

const within = (limits, options) => shop({ ...options, config: { limits, admin: { listen: "127.0.0.1:0" } } });
const reaches = (api, name, value) => metricIs(api, `rinse_in_flight_${name} `, value);

/** A service that answers large calls only when it is told to. */
function slowOnLarge() {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  afterTest(release);
  return { release, answer: async ({ text }) => (text.length > 1000 && (await released), "<Text>ok</Text>") };
}

async function callerWhoDoesNotRead(api) {
  const socket = net.connect(new URL(api.url).port, "127.0.0.1").on("error", () => {});
  afterTest(() => socket.destroy());
  socket.write("GET /echo?text=huge HTTP/1.1\r\nHost: x\r\n\r\n");
  await once(socket, "readable");
  return socket;
}

const hugeOnDemand = ({ members }) => `<Text>${members.includes("huge") ? HUGE : "ok"}</Text>`;

describe("limits.inFlightBytes", () => {
  it("lets a second large request wait for the first, while small ones go on", async () => {
    const { release, answer } = slowOnLarge();
    const api = await within({ inFlightBytes: "1mb" }, { answer });
    const both = [1, 2].map(() => api("POST /echo", { body: { text: LARGE } }));
    await reaches(api, "waiting", 1);
    assert.equal((await api("POST /echo", { body: { text: "small" } })).status, 200);
    await eventually(() => assert.equal(api.calls.length, 2));
    release();
    assert.deepEqual(
      (await Promise.all(both)).map(({ status }) => status),
      [200, 200],
    );
    await reaches(api, "bytes", 0);
  });

  it("refuses one that has waited too long before it is sent, and frees its key", async () => {
    const { release, answer } = slowOnLarge();
    const routes = { "POST /echo": "Echo", "POST /hasty": { operation: "Echo", timeout: "1s" } };
    const api = await within({ inFlightBytes: "1mb" }, { answer, mapping: { routes } });
    const first = api("POST /echo", { body: { text: LARGE } });
    await eventually(() => assert.equal(api.calls.length, 1));
    const second = () => api("POST /hasty", { body: { text: LARGE }, headers: { "idempotency-key": "k" } });
    const refused = await second();
    problemIn(refused, 503, /no room/);
    assert.deepEqual(
      [refused.headers["retry-after"], api.calls.length, await metric(api, "rinse_in_flight_refused_total ")],
      ["5", 1, 1],
    );
    release();
    await first;
    assert.equal((await second()).status, 200);
  });

  for (const [name, headers, pack] of [
    ["of a known length", {}, Buffer.from],
    ["in chunks", { "transfer-encoding": "chunked" }, Buffer.from],
    ["that end with the connection", { connection: "close" }, Buffer.from],
    ["that are compressed", { "content-encoding": "gzip" }, gzipSync],
  ]) {
    it(`serves replies ${name} one after another when each is larger than the budget`, async () => {
      const bytes = pack(inEnvelope(`<EchoResponse xmlns="urn:shop"><Text>${LARGE}</Text></EchoResponse>`));
      const answer = (_, response) => {
        response.useChunkedEncodingByDefault = !headers.connection;
        const length = Object.keys(headers).length === 0 && { "content-length": bytes.length };
        response.writeHead(200, { "content-type": "text/xml", ...length, ...headers }).end(bytes);
      };
      const api = await within({ inFlightBytes: "1mb" }, { answer });
      const answers = await Promise.all([1, 2, 3, 4].map(() => api("POST /echo", { body: {} })));
      assert.deepEqual(
        answers.map(({ json }) => json.text === LARGE),
        [true, true, true, true],
      );
      await reaches(api, "bytes", 0);
    });
  }

  it("refuses large answers at once while unread ones fill it", async () => {
    const api = await within({ inFlightBytes: "7mb" }, { answer: hugeOnDemand });
    const socket = await callerWhoDoesNotRead(api);
    problemIn(await api("GET /echo?text=huge"), 503, /no room/);
    assert.equal((await api("GET /echo?text=small")).status, 200);
    socket.destroy();
    await reaches(api, "bytes", 0);
    assert.equal((await api("GET /echo?text=huge")).json.text.length, HUGE.length);
  });
});

describe("limits.sendTimeout", () => {
  it("drops a caller who takes none of its answer", async () => {
    const api = await within({ sendTimeout: "300ms" }, { answer: hugeOnDemand });
    const socket = await callerWhoDoesNotRead(api);
    await reaches(api, "bytes", 0);
    const received = await socket.toArray().then(Buffer.concat, () => Buffer.alloc(0));
    assert.ok(received.length < HUGE.length);
  });
});
