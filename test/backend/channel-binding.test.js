import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { authority, serverCertificate } from "../support/certificates.js";
import { echo, shop } from "../support/gateway.js";
import { bytes } from "../support/tcp-service.js";

const digest = (algorithm, data) => createHash(algorithm).update(data).digest();
const CHALLENGE = bytes(Buffer.from("NTLMSSP\0"), "02000000 0000000030000000 05828820", Buffer.alloc(24));

describe("NTLM over HTTPS", () => {
  it("is accepted by a service that demands the channel binding", async () => {
    const ca = authority();
    const tls = serverCertificate(ca);
    const endPoint = bytes(Buffer.from("tls-server-end-point:"), digest("sha256", tls.x509.raw));
    const pair = bytes("0a00 1000", digest("md5", bytes(Buffer.alloc(16), "35000000", endPoint)));
    const answer = (call, response) => {
      if (Buffer.from(call.headers.authorization.slice(5), "base64").includes(pair)) return echo(call);
      response.writeHead(401, { "www-authenticate": `NTLM ${CHALLENGE.toString("base64")}` }).end();
    };
    const backend = { tls: { ca: "ca.pem" }, auth: { ntlm: { user: "ann", password: "walnut-ferry-62" } } };
    const api = await shop({ answer, service: { tls }, mapping: { backend }, files: { "ca.pem": ca.cert } });
    assert.equal((await api("POST /echo", { body: { text: "a" } })).status, 200);
  });
});
