import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { authority, serverCertificate } from "../support/certificates.js";
import { faultOf, inEnvelope } from "../support/contracts.js";
import { ECHO, shop } from "../support/gateway.js";
import { bytes, chars, echo, element, envelope, sized, tcpShop, tcpWsdl } from "../support/tcp-service.js";

const policy = `<Policy xmlns="http://schemas.xmlsoap.org/ws/2004/09/policy"><TransportBinding/><Basic256/><SecureConversationToken/><UsernameToken/></Policy>`;
const key = Buffer.alloc(32, 7);

/** A service that issues tokens for the password "right", and checks each call's signature. */
async function conversing(password, onCall) {
  const state = { begun: 0, known: new Set(), done: 0 };
  const answer = async ({ operation, text }, response) => {
    if (text.includes("/Issue<")) {
      const id = `urn:context:${++state.begun}`;
      if (!text.includes(">right<")) return faultOf("e:FailedAuthentication", "No.");
      state.known.add(id);
      const token = `<SecurityContextToken><Identifier>${id}</Identifier></SecurityContextToken>`;
      const proof = `<RequestedProofToken><BinarySecret>${key.toString("base64")}</BinarySecret></RequestedProofToken>`;
      response.setHeader("content-type", "text/xml");
      return void response.end(inEnvelope(`<Response xmlns="urn:trust">${token}${proof}</Response>`));
    }
    if (!state.known.has(/urn:context:\d+/.exec(text)[0])) return faultOf("e:BadContextToken", "Unknown.");
    const signature = createHmac("sha1", key).update(/<SignedInfo.*<\/SignedInfo>/.exec(text)[0]);
    if (!text.includes(signature.digest("base64"))) return faultOf("e:InvalidSecurity", "Wrong signature.");
    if (operation !== "Echo") return "";
    await onCall?.(state);
    state.done++;
    return "";
  };
  const backend = { auth: { usernameToken: { user: "ann", password } } };
  const api = await shop({ contract: { ...ECHO, policy }, answer, mapping: { backend } });
  return { state, call: async () => (await api("GET /echo")).status };
}

describe("a secure conversation", () => {
  it("is shared, and begun again when the service has forgotten it", async () => {
    const { state, call } = await conversing("right");
    assert.deepEqual(await Promise.all([call(), call(), call()]), [200, 200, 200]);
    assert.equal(state.begun, 1);
    state.known.clear();
    assert.equal(await call(), 200);
    assert.deepEqual([state.begun, state.done], [2, 4]);
  });

  it("sends its first call ahead of the others", async () => {
    const doneBefore = [];
    const { call } = await conversing("right", ({ done }) => doneBefore.push(done) && delay(20));
    assert.deepEqual(await Promise.all([call(), call(), call()]), [200, 200, 200]);
    assert.deepEqual(doneBefore.map(Boolean), [false, true, true]);
  });

  it("does not keep the others waiting for a first call that is slow", async () => {
    const held = [];
    const untilAllHaveCome = () => new Promise((resolve) => held.push(resolve) === 3 && held.forEach((go) => go()));
    const { call } = await conversing("right", untilAllHaveCome);
    assert.deepEqual(await Promise.all([call(), call(), call()]), [200, 200, 200]);
  });

  it("is not tried again at once with a refused password", async () => {
    const { state, call } = await conversing("wrong");
    assert.deepEqual([await call(), await call(), state.begun, state.done], [502, 502, 1, 0]);
  });
});

describe("secure conversations over net.tcp", () => {
  const text = (name, value) => element(name, chars(value));
  const parent = (name, ...children) => element(name, ...children, 1);
  const soap = bytes(8, sized("http://www.w3.org/2003/05/soap-envelope"));
  const code = parent("Code", text("Value", "s:Sender"), parent("Subcode", text("Value", "s:BadContextToken")));
  const forgotten = parent("Fault", soap, code, parent("Reason", text("Text", "Unknown.")));

  /** `onIssue` and `onCall` may hold the answer back. */
  async function tcpConversing({ onIssue, onCall }) {
    const [known, done] = [new Set(), []];
    const answer = async (call, count) => {
      if (call.text.includes("/Issue<")) {
        await onIssue?.(known.size);
        known.add(`urn:context:${count}`);
        const token = parent("SecurityContextToken", text("Identifier", `urn:context:${count}`));
        const proof = parent("RequestedProofToken", text("BinarySecret", key.toString("base64")));
        return envelope(parent("Response", token, proof), call);
      }
      if (call.text.includes("/Cancel<")) return envelope(parent("Cancelled"), call);
      if (!known.has(/urn:context:\d+/.exec(call.text)[0])) return envelope(forgotten, call);
      await onCall?.();
      done.push(call);
      return echo(call);
    };
    const ca = authority();
    const api = await tcpShop({
      answer,
      tls: serverCertificate(ca),
      wsdl: tcpWsdl("<TransportBinding/><SslTransportSecurity/><SecureConversationToken/><UsernameToken/>"),
      backend: { tls: { ca: "ca.pem" }, auth: { usernameToken: { user: "ann", password: "right" } } },
      files: { "ca.pem": ca.cert },
    });
    return { known, done, write: async () => (await api("POST /echo", { body: {} })).status };
  }

  it("are all given up when the service has forgotten one, so that the write is repeated in a new one", async () => {
    const held = [];
    // The first three overlap, so each needs a conversation.
    const onCall = () => new Promise((resolve) => held.push(resolve) >= 3 && held.forEach((release) => release()));
    const { known, done, write } = await tcpConversing({ onCall });
    assert.deepEqual(await Promise.all([write(), write(), write()]), [200, 200, 200]);
    assert.equal(known.size, 3);
    known.clear();
    assert.deepEqual([await write(), done.length], [200, 4]);
  });

  it("go to the calls that wait, while the next is still being begun", async () => {
    let release;
    const stalled = new Promise((resolve) => (release = resolve));
    const { known, write } = await tcpConversing({ onIssue: (issued) => issued > 0 && stalled });
    assert.deepEqual(await Promise.all([write(), write(), write()]), [200, 200, 200]);
    assert.equal(known.size, 1);
    release();
  });
});
