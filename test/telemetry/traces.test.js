import assert from "node:assert/strict";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";
import { PENS, pens } from "../support/pens.js";
import { soapCall } from "../support/replies.js";
import { keyAccount, keyOf } from "../support/security.js";

const TRACED = { admin: { listen: "127.0.0.1:0" }, trace: { keep: 2 } };
const idOf = ({ headers }) => headers["x-request-id"];
const traceOf = async (api, response) => (await api.admin(`GET /traces/${idOf(response)}`)).json;

describe("traces", () => {
  it("are off by default", async () => {
    const api = await shop({ config: { admin: TRACED.admin } });
    problemIn(await api.admin("GET /traces"), 404, /Set trace/);
  });

  it("keep the latest requests of routes, on the admin listener, for those who have signed in", async () => {
    const api = await shop({ config: { ...TRACED, auth: { apiKeys: [keyAccount("ann")] } } });
    const key = keyOf("ann");
    for (const text of ["a", "b", "c"]) await api(`GET /echo?text=${text}`, { headers: key });
    await api("GET /health");
    const { json, text } = await api.admin("GET /traces", { headers: key });
    assert.deepEqual(
      json.traces.map(({ request }) => request.target),
      ["/echo?text=c", "/echo?text=b"],
    );
    const [{ route, caller, status, exchanges, response }] = json.traces;
    assert.deepEqual([route, caller, status, JSON.parse(response.body)], ["GET /echo", "ann", 200, { text: "c" }]);
    assert.equal(exchanges[0].request.body, api.calls[2].text);
    assert.ok(!text.includes(key["x-api-key"]));
    assert.deepEqual(
      [(await api.admin("GET /traces")).status, (await api("GET /traces", { headers: key })).status],
      [401, 404],
    );
  });

  it("hide the gateway's secrets and the caller's, also under another name, and change no message", async () => {
    const backend = {
      auth: { basic: { user: "u", password: "basic-secret" }, usernameToken: { user: "wss", password: "a&b<secret" } },
      login: { operation: "Login", input: { user: "u", password: "login-secret" } },
      input: { ticket: "$login" },
    };
    const types = { Pen: { rename: { name: "pin" } } };
    const mapping = { backend, types, routes: { "PUT /pens": { operation: "Put", body: "pen" } } };
    const api = await shop({
      contract: PENS,
      answer: pens,
      mapping,
      config: { ...TRACED, log: { level: "silent", redact: ["price"] } },
    });
    const response = await api("PUT /pens", {
      body: { id: 5, pin: "pin-secret", price: 7 },
      headers: { cookie: "a=cookie-secret" },
    });
    const trace = await traceOf(api, response);
    assert.deepEqual(
      trace.exchanges.map(({ operation }) => operation),
      ["Login", "Put"],
    );
    assert.doesNotMatch(JSON.stringify(trace), /secret|ticket-4711|>7<|: 7|dTpiYXN/);
    assert.match(trace.exchanges[1].reply.body, /<Id>5<\/Id>/);
    assert.deepEqual(response.json, { id: 5, pin: "pin-secret", price: 7 });
  });

  it("hide dates and booleans that log.redact names, also those that the answer leaves out", async () => {
    const answer = () => "<Text>a</Text><Born>1980-02-03</Born><Ill>true</Ill><TokenEnd>2030-01-01</TokenEnd>";
    const api = await shop({ answer, config: { ...TRACED, log: { level: "silent", redact: ["born", "ill"] } } });
    const { exchanges } = await traceOf(api, await api("GET /echo"));
    assert.match(exchanges[0].reply.body, /<Born>\[redacted date]<.*<Ill>\[redacted boolean]<.*>2030-01-01</);
  });

  it("hide a secret in a reply that is not XML, and one in a redirect's URL", async () => {
    const headers = { "content-type": "text/plain", location: "/in?next=1&token=issued-42" };
    const answer = (_, response) => void response.writeHead(500, headers).end("Wrong: left<right.");
    const backend = { auth: { basic: { user: "u", password: "left<right" } } };
    const api = await shop({ answer, mapping: { backend }, config: TRACED });
    const [{ reply }] = (await traceOf(api, await api("GET /echo"))).exchanges;
    assert.deepEqual([reply.body, reply.headers.location], ["Wrong: [redacted].", "/in?next=1&token=[redacted]"]);
  });

  it("cut long bodies, and show no part of a secret on the edge", async () => {
    const secret = `k${"s3cr3t".repeat(50)}`;
    const answer = () => `<Text>${"é".repeat(10_000)}${secret.repeat(1000)}</Text>`;
    const api = await shop({ answer, mapping: { backend: { auth: { bearer: secret } } }, config: TRACED });
    const trace = await traceOf(api, await api("POST /echo", { body: { text: "x".repeat(500_000) } }));
    const { request, reply } = trace.exchanges[0];
    for (const { body, isCut } of [trace.request, request, reply])
      assert.ok(isCut && body.length <= 16_384 && body.length > 1000);
    assert.doesNotMatch(JSON.stringify(trace), /ks3/);
  });

  it("show each attempt, what came in place of SOAP, and the cause", async () => {
    const answer = (_, response) => void response.writeHead(503, { "content-type": "text/html" }).end("<h1>Down</h1>");
    const api = await shop({ answer, route: { retries: 1 }, config: TRACED });
    const { status, exchanges, error } = await traceOf(api, await api("GET /echo"));
    assert.deepEqual([status, exchanges.map(({ reply }) => reply.body)], [502, ["<h1>Down</h1>", "<h1>Down</h1>"]]);
    assert.match(error, /HTTP 503/);
  });

  it("show an old client's call, and say when the cache answered", async () => {
    const mapping = {
      soap: { path: "/soap", operations: ["Echo"] },
      routes: { "GET /echo": { operation: "Echo", cache: "1m" } },
    };
    const api = await shop({ mapping, config: TRACED });
    const { body, headers } = soapCall("Echo", "<Text>old</Text>");
    const [{ request, reply }] = (await traceOf(api, await api("POST /soap", { body, headers }))).exchanges;
    assert.deepEqual([request.body, /<Text>old</.test(reply.body)], [body, true]);
    await api("GET /echo");
    const { exchanges, notes } = await traceOf(api, await api("GET /echo"));
    assert.deepEqual([exchanges, notes], [[], ["The reply came from the cache"]]);
  });
});
