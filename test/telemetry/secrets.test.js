import assert from "node:assert/strict";
import { restService } from "../migration/helpers.js";
import { afterTest } from "../support/cleanup.js";
import { faultOf, members, wsdlFor } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";
import { sendJson, soapCall } from "../support/replies.js";
import { endOf, keyed, submit } from "../support/resilience.js";
import { servedShop } from "../support/security.js";

const SECRET = "walnut&ferry-2209";
const IN_XML = SECRET.replace("&", "&amp;");
const FROM_ENVIRONMENT = "${RINSE_TEST_SECRET}";
const SHOWN = "was [redacted] here";
const contract = {
  operations: { Echo: ["Text:string? Password:string?", "Text:string? Extra:string?", "Token:string?"] },
  schema: `<xs:element name="Trouble"><xs:complexType><xs:sequence>${members("Reason:string Server:string")}</xs:sequence></xs:complexType></xs:element>`,
};
const WITH_FAULT = wsdlFor(contract)
  .replace("<portType", '<message name="Trouble"><part name="detail" element="tns:Trouble"/></message>$&')
  .replace("</operation></portType>", '<fault name="Trouble" message="tns:Trouble"/>$&');
const login = (password) => ({ auth: { basic: { user: "gateway", password } } });

/** Where a mapping can have a secret. */
const PLACES = {
  "backend.auth": { backend: login(SECRET) },
  "backend.headers": { backend: { headers: { "X-Api-Key": FROM_ENVIRONMENT } } },
  "backend.soapHeaders": { backend: { soapHeaders: { "echoHeader.token": FROM_ENVIRONMENT } } },
  input: { route: { input: { password: FROM_ENVIRONMENT } } },
};

function setEnvironment() {
  process.env.RINSE_TEST_SECRET = SECRET;
  afterTest(() => delete process.env.RINSE_TEST_SECRET);
}

/** Repeats the secret in a fault when the text asks for one, else in a result and a header. */
function repeating({ members, headers }, response) {
  const said = `was ${IN_XML} here`;
  const detail = `<Trouble xmlns="urn:shop"><Reason>${said}</Reason><Server>at http://${headers.host}/shop</Server></Trouble>`;
  response.setHeader("x-said", `was ${SECRET} here`);
  if (members?.includes("fault")) return faultOf(members.includes("server") ? "e:Server" : "e:Client", said, detail);
  return `<Text>${said}</Text>`;
}

function mappingWith({ backend, route }) {
  setEnvironment();
  const plain = { operation: "Echo", responseHeaders: { "X-Said": "$result.text" }, ...route };
  const routes = { "POST /echo": plain, "POST /later": { operation: "Echo", async: true, ...route } };
  return { backend, routes, soap: { path: "/soap", operations: "all" } };
}

for (const [where, place] of Object.entries(PLACES))
  describe(`a secret in ${where} that the service repeats`, () => {
    const serve = () => shop({ answer: repeating, mapping: mappingWith(place), files: { "shop.wsdl": WITH_FAULT } });
    const endOfJob = async (api, text) =>
      (await endOf(api, await submit(api, { body: { text } }, "POST /later"))).result;

    it("is hidden in a fault's text and detail, also replayed and in a job", async () => {
      const api = await serve();
      const send = async () => problemIn(await api("POST /echo", keyed("k", "fault")), 400);
      for (const { detail, fault } of [await send(), await send(), await endOfJob(api, "fault")]) {
        assert.deepEqual([detail, fault.reason], [SHOWN, SHOWN]);
        assert.doesNotMatch(fault.server, /127\.0\.0\.1/);
      }
    });

    it("is hidden in a result and its headers, also replayed and in a job", async () => {
      const api = await serve();
      for (const { json, headers } of [await api("POST /echo", keyed("k")), await api("POST /echo", keyed("k"))])
        assert.deepEqual([json, headers["x-said"]], [{ text: SHOWN }, SHOWN]);
      assert.deepEqual(await endOfJob(api, "a"), { text: SHOWN });
    });

    it("is hidden on the SOAP path", async () => {
      const api = await serve();
      for (const text of ["a", "fault"]) {
        const response = await api("POST /soap", soapCall("Echo", `<Text>${text}</Text>`));
        assert.doesNotMatch(response.text + JSON.stringify(response.headers), /walnut/);
        assert.ok(response.text.includes(SHOWN), response.text);
      }
    });
  });

describe("secrets", () => {
  it("of a successor are hidden in its answers", async () => {
    setEnvironment();
    const { url } = await restService(({ method, headers }, response) => {
      const said = `was ${headers["x-token"]} here`;
      sendJson(response, method === "GET" ? 200 : 422, { said }, { "x-said": said });
    });
    const api = await shop({ route: { successor: { url, percent: 100, headers: { "X-Token": FROM_ENVIRONMENT } } } });
    const write = () => api("POST /echo", keyed("k"));
    for (const { json, headers } of [await api("GET /echo"), await write(), await write()])
      assert.deepEqual([json.said, headers["x-said"]], [SHOWN, SHOWN]);
  });

  it("of under 8 characters are hidden in faults, and leave results as they are", async () => {
    const answer = ({ members }) => (members.includes("fault") ? faultOf("e:Client", "was library here") : members);
    const api = await shop({ answer, mapping: { backend: login("library") } });
    assert.equal(problemIn(await api("GET /echo?text=fault"), 400).detail, SHOWN);
    assert.deepEqual((await api("GET /echo?text=library")).json, { text: "library" });
  });

  it("are not what the environment gives to a plain name", async () => {
    const mapping = mappingWith({ backend: { headers: { "X-Region": FROM_ENVIRONMENT } } });
    const api = await shop({ contract, answer: repeating, mapping });
    assert.equal((await api("POST /echo", { body: {} })).json.text, `was ${SECRET} here`);
  });

  it("go back to the service unchanged in a merge", async () => {
    const api = await shop({
      contract: {
        types: { Note: "Text:string? Extra:string?" },
        operations: { Get: ["", "Note:Note"], Put: ["Note:Note", ""] },
      },
      answer: ({ operation }) => (operation === "Get" ? `<Note><Extra>${IN_XML}</Extra></Note>` : ""),
      mapping: { backend: login(SECRET), routes: { "PATCH /note": { operation: "Put", merge: "Get", body: "note" } } },
    });
    await api("PATCH /note", { body: { text: "b" } });
    assert.equal(api.calls[1].members, `<Note><Text>b</Text><Extra>${IN_XML}</Extra></Note>`);
  });
});

describe("the log", () => {
  async function logAfter(options, requests) {
    const api = await servedShop({ contract, config: { log: { bodies: true } }, ...options });
    await requests(api);
    api.run.kill("SIGTERM");
    await api.run.closed;
    return api.run.stdout;
  }

  it("has no secret that the service repeats", async () => {
    const log = await logAfter({ answer: repeating, mapping: mappingWith(PLACES.input) }, async (api) => {
      for (const text of ["a", "fault", "server fault"]) {
        await api("POST /echo", { body: { text } });
        await endOf(api, await submit(api, { body: { text } }, "POST /later"));
      }
    });
    assert.doesNotMatch(log, /walnut/);
    assert.ok(log.includes(SHOWN), log);
  });

  it("has not the caller's own password in a job's line", async () => {
    const log = await logAfter({ answer: repeating, mapping: mappingWith({}) }, async (api) =>
      endOf(api, await submit(api, { body: { text: "server fault", password: SECRET } }, "POST /later")),
    );
    assert.doesNotMatch(log, /walnut/);
    assert.ok(log.includes(SHOWN), log);
  });
});
