import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { startApache } from "../support/apache.js";
import { afterTest, tempFolder } from "../support/cleanup.js";
import { startRinseApart } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { ECHO, echo, serveMapping, shop, soapService } from "../support/gateway.js";
import { problemIn } from "../support/http.js";
import { startKdc } from "../support/kdc.js";

async function gatewayAs(accountIn) {
  const { file } = await startKdc();
  const service = await soapService(echo);
  const directives = `
<Location />
  AuthType GSSAPI
  AuthName shop
  GssapiAllowedMech krb5
  GssapiCredStore keytab:${file("service.keytab")}
  Require valid-user
  RequestHeader set X-User "expr=%{REMOTE_USER}"
</Location>`;
  const { url } = await startApache(service.url, { modules: ["auth_gssapi"], directives, users: "" });
  const backend = { url: `${url}/shop`, auth: { kerberos: accountIn(file) } };
  const mapping = { wsdl: "shop.wsdl", backend, routes: { "POST /echo": "Echo" } };
  const api = await serveMapping(mapping, {}, { "shop.wsdl": wsdlFor(ECHO) });
  return { write: (text) => api("POST /echo", { body: { text } }), calls: service.calls };
}

describe("Kerberos against MIT's KDC and Apache", () => {
  const accounts = {
    "a password": () => ({ user: "alice@SHOP.TEST", password: "secret" }),
    "a keytab": (file) => ({ user: "alice", keytab: file("alice.keytab") }),
    "the process's ticket": () => ({}),
  };
  for (const [name, account] of Object.entries(accounts)) {
    it(`signs in with ${name}`, async () => {
      const { write, calls } = await gatewayAs(account);
      for (const reply of await Promise.all([..."abcdef"].map(write))) assert.equal(reply.status, 200, reply.text);
      assert.deepEqual(
        calls.map(({ headers }) => headers["x-user"]),
        Array(6).fill("alice@SHOP.TEST"),
      );
    });
  }

  it("names a refused password, sends nothing, and pauses", async () => {
    const { write, calls } = await gatewayAs(() => ({ user: "alice", password: "not-hers" }));
    assert.match((await write("a")).text, /KDC refused the gateway's credentials/);
    assert.match((await write("b")).text, /tries again in/);
    assert.equal(calls.length, 0);
  });

  it("names the key to set when the KDC does not know the service", async () => {
    const { write } = await gatewayAs(() => ({ user: "alice", password: "secret", spn: "HTTP/other" }));
    assert.match((await write("a")).text, /set backend\.auth\.kerberos\.spn/);
  });
});

describe("Kerberos when things go wrong", () => {
  const auth = { kerberos: { user: "alice", password: "secret" } };

  it("does not believe a reply whose token is wrong, and does not repeat the write", async () => {
    await startKdc();
    const answer = (call, response) => response.setHeader("www-authenticate", "Negotiate YAMGAQA=") && echo(call);
    const api = await shop({ answer, mapping: { backend: { auth } } });
    problemIn(await api("POST /echo", { body: {} }), 502, /does not prove who it is.*may have been carried out/);
    assert.equal(api.calls.length, 1);
  });

  it("stops while the KDC is silent", async () => {
    const { file } = await startKdc();
    const stream = createServer((socket) => socket.on("error", () => {}).resume()).listen(0, "127.0.0.1");
    await once(stream, "listening");
    const { port } = stream.address();
    const datagrams = createSocket("udp4").bind(port, "127.0.0.1");
    afterTest(() => void [stream, datagrams].forEach((each) => each.close()));
    // Each listed KDC is waited for in turn, so a stop that waited too would outlast the test.
    const silent = `kdc = 127.0.0.1:${port}\n`.repeat(100);
    writeFileSync(file("krb5.conf"), readFileSync(file("krb5.conf"), "utf8").replace(/kdc = 127.*\n/, silent));
    const backend = { url: (await soapService(echo)).url, timeout: "300ms", auth };
    const mapping = { version: 1, wsdl: "shop.wsdl", backend, routes: { "GET /echo": "Echo" } };
    const folder = tempFolder({ "shop.yaml": JSON.stringify(mapping), "shop.wsdl": wsdlFor(ECHO) });
    const api = await startRinseApart(["serve", folder]);
    problemIn(await api("GET /echo"), 504);
    api.run.kill();
    assert.equal(await api.run.closed, 0);
  });
});
