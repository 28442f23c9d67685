import assert from "node:assert/strict";
import fc from "fast-check";
import { eventually, problemIn } from "../support/http.js";
import {
  bytes,
  chars,
  echo,
  element,
  envelope,
  framingFault,
  replyTo,
  size,
  sized,
  tcpShop,
} from "../support/tcp-service.js";

const WINDOWS = /backend\.auth\.ntlm for Windows transport security/;
const post = (api, text = "a") => api("POST /echo", { body: { text } });
const isClosed = ({ socket }) => eventually(() => assert.ok(socket.resume().destroyed));

const fault = (call, more) =>
  envelope(bytes("568601 568e01 569a01", chars("s:Sender"), "01 569001 569201", chars("No."), 1, 1), {
    ...call,
    ...more,
  });

describe("net.tcp", () => {
  describe("calls", () => {
    it("sends the preamble once, then SOAP 1.2 with addressing", async () => {
      const api = await tcpShop({ backend: { mtom: true } });
      assert.equal((await api("GET /echo?text=%C3%A9")).json.text, "é");
      await api("POST /echo", { body: { data: Buffer.alloc(3000).toString("base64") } });
      assert.deepEqual(
        api.connections.map(({ preamble }) => preamble),
        [bytes("000100 0102 02", sized(api.service.url), "0308")],
      );
      assert.match(api.calls[0].text, /^<s:Envelope xmlns:s="http:\/\/www.w3.org\/2003\/05\/soap-envelope"/);
      assert.match(api.calls[0].text, /2005\/08\/addressing"[^>]*>urn:shop#Echo<.*>net\.tcp:[^<]*\/shop<\/a:To>/);
      assert.match(api.calls[1].text, /Data>A{4000}</);
    });

    it("gives calls side by side a connection each, up to maxConcurrent", async () => {
      const held = [];
      const answer = (call, count) => {
        if (count > 3) return echo(call);
        if (held.unshift(call) === 3) for (const each of held) each.socket.write(echo(each));
      };
      const api = await tcpShop({ answer, backend: { maxConcurrent: 3 } });
      const texts = [..."abcdefg"];
      assert.deepEqual(await Promise.all(texts.map(async (text) => (await post(api, text)).json.text)), texts);
      assert.equal(api.connections.length, 3);
    });

    it("starts each connection with no strings", async () => {
      const answer = (call, count) => replyTo(call, element("Text", "ab01"), { strings: [`string ${count}`] });
      const api = await tcpShop({ answer });
      assert.deepEqual([(await post(api)).json.text, (await post(api)).json.text], ["string 1", "string 1"]);
      api.calls[0].socket.write(bytes(7));
      await eventually(() => assert.ok(api.connections[0].wasEnded));
      assert.equal((await post(api)).json.text, "string 3");
    });

    it("gives a double that came as a float all its digits", async () => {
      const third = "91 abaaaa3e";
      const typed = bytes("0b0169f206 14f806 9804", Buffer.from("Disc"));
      const shape = element("Shape", typed, element("Radius", third), 1);
      const api = await tcpShop({
        answer: (call) => replyTo(call, bytes(element("Small", third), element("Wide", third), shape)),
      });
      const { small, wide, shape: disc } = (await post(api)).json;
      assert.deepEqual([small, wide, disc.radius], [0.33333334, Math.fround(1 / 3), Math.fround(1 / 3)]);
    });

    it("reads a long text and a long array", async () => {
      const text = "é😀".repeat(100_000);
      const counts = Int32Array.from({ length: 50_000 }, (_, index) => index - 5);
      const members = bytes(
        element("Text", 0x9d, Buffer.from(Uint32Array.of(Buffer.byteLength(text)).buffer), Buffer.from(text)),
        bytes(3, element("Count", 1), 0x8d, size(counts.length), Buffer.from(counts.buffer)),
      );
      const api = await tcpShop({ answer: (call) => replyTo(call, members) });
      assert.deepEqual((await post(api, text)).json, { text, count: [...counts] });
      assert.ok(api.calls[0].text.includes(text));
    });

    it("keeps the connection after a declared fault, and not after an undeclared one", async () => {
      const crash = "http://schemas.microsoft.com/net/2005/12/windowscommunicationfoundation/dispatcher/fault";
      const answer = (call, count) => (count === 1 ? fault(call, { id: undefined }) : fault(call, { action: crash }));
      const api = await tcpShop({ answer });
      for (const connections of [1, 1, 2]) {
        problemIn(await post(api), 400, /No\./);
        assert.equal(api.connections.length, connections);
      }
    });

    it("ends the session after a one-way call", async () => {
      const api = await tcpShop({ answer: (call, count) => (count === 1 ? undefined : echo(call)) });
      assert.equal((await api("POST /tell", { body: { text: "hi" } })).status, 202);
      await eventually(() => assert.ok(api.connections[0].wasEnded));
      assert.match(api.calls[0].text, /Text>hi</);
      assert.equal((await post(api, "next")).json.text, "next");
    });

    it("does not wait for a one-way operation to finish", async () => {
      const api = await tcpShop({ answer: () => new Promise(() => {}) });
      assert.equal((await api("POST /tell", { body: {} })).status, 202);
      await eventually(() => assert.equal(api.calls.length, 1));
    });

    it("probes with the preamble alone", async () => {
      const api = await tcpShop();
      assert.equal((await api("GET /health")).status, 200);
      await eventually(() => assert.ok(api.connections[0].wasEnded));
      assert.equal(api.calls.length, 0);
      const refusing = await tcpShop({ greet: (socket) => socket.end(framingFault("EndpointNotFound")) });
      assert.equal((await refusing("GET /health")).status, 503);
      const silent = await tcpShop({ greet: () => true, backend: { timeout: "100ms" } });
      assert.equal((await silent("GET /health")).status, 504);
    });

    it("ends its sessions when the gateway closes", async () => {
      const api = await tcpShop();
      await post(api);
      await api.gateway.close();
      await eventually(() => assert.ok(api.connections[0].wasEnded));
    });
  });

  describe("failures", () => {
    it("drops the connection of a call that timed out", async () => {
      const api = await tcpShop({ answer: (call, count) => count > 1 && echo(call), backend: { timeout: "500ms" } });
      problemIn(await post(api, "late"), 504, /outcome is unknown/);
      await isClosed(api.connections[0]);
      assert.equal((await post(api, "mine")).json.text, "mine");
    });

    it("refuses a reply to another message", async () => {
      const api = await tcpShop({ answer: (call) => echo({ ...call, id: "urn:uuid:other" }) });
      problemIn(await post(api), 502, /another message/);
      await isClosed(api.connections[0]);
    });

    it("gives a second reply to nobody", async () => {
      const api = await tcpShop({ answer: (call) => bytes(echo(call), echo({ text: "Text>stray<" })) });
      for (const text of ["a", "b"]) assert.equal((await post(api, text)).json.text, text);
    });

    it("does not use an idle connection that the service closed", async () => {
      const api = await tcpShop({ backend: { retries: 0 } });
      for (const close of ["end", "destroy", "resetAndDestroy"]) {
        assert.equal((await post(api)).status, 200);
        await isClosed({ socket: api.calls.at(-1).socket[close]() });
        // The gateway learns of it no later than of this request.
        await api("GET /health/live");
      }
      assert.equal((await post(api)).status, 200);
      assert.equal(api.calls.length, 4);
    });

    it("tries a write again after a failed preamble", async () => {
      const api = await tcpShop({ greet: (socket, count) => count < 3 && socket.end(framingFault("ServerTooBusy")) });
      assert.equal((await post(api)).status, 200);
      assert.deepEqual([api.connections.length, api.calls.length], [3, 1]);
    });

    for (const [name, cut] of Object.entries({
      "no reply": () => "",
      "an End record": () => 7,
      "half a reply": (call) => echo(call).subarray(0, 40),
      "a framing fault": () => framingFault("ConnectionDispatchFailed"),
    })) {
      it(`repeats a read after ${name}, and never a write`, async () => {
        const api = await tcpShop({ answer: (call) => void call.socket.end(bytes(cut(call))) });
        problemIn(await post(api), 502, /outcome is unknown/);
        assert.equal(api.calls.length, 1);
        problemIn(await api("GET /echo"), 502);
        assert.equal(api.calls.length, 4);
      });
    }

    for (const [name, greeting, detail] of [
      ["a wrong path", framingFault("EndpointNotFound"), /EndpointNotFound.*backend\.url/],
      ["a streamed binding", framingFault("UnsupportedMode"), /UnsupportedMode.*net.tcp port/],
      ["a refused upgrade", framingFault("UpgradeInvalid"), WINDOWS],
      ["a service that hangs up", bytes(), WINDOWS],
      ["a service's own fault", bytes(8, sized("net.tcp://127.0.0.1/faults/Closed")), /fault Closed\./],
      ["an HTTP server", Buffer.from("HTTP/1.1 400 Bad Request\r\n\r\n"), /not answer in net\.tcp/],
      ["an endless fault", bytes(8, size(2 ** 30)), /not answer in net\.tcp/],
    ]) {
      it(`explains ${name}`, async () => {
        const api = await tcpShop({ greet: (socket) => socket.end(greeting), backend: { retries: 0 } });
        assert.doesNotMatch(problemIn(await post(api), 502, detail).detail, /127\.0|outcome/);
      });
    }

    it("opens the breaker when nobody listens", async () => {
      const api = await tcpShop({ backend: { retries: 0, breaker: { failures: 1 } } });
      await api.service.stop();
      problemIn(await post(api), 502, /^The service cannot be reached\.$/);
      problemIn(await post(api), 503);
    });

    it("does not count a request that is too large against the service", async () => {
      const answer = () => framingFault("MaxMessageSizeExceededFault");
      const api = await tcpShop({ answer, backend: { breaker: { failures: 1 } } });
      for (let round = 0; round < 2; round++) problemIn(await post(api), 502, /maxReceivedMessageSize\.$/);
      assert.equal(api.calls.length, 2);
    });

    const strings = ["n".repeat(20_000)];
    const often = (record) => bytes(record.repeat(5000));
    for (const [name, answer] of Object.entries({
      "a declared size": () => bytes(6, size(2 ** 32 - 1)),
      "a dictionary's string": (call) => replyTo(call, element("Text", often("aa01"), 1), { strings }),
      "a list": (call) => replyTo(call, element("Text", 0xa4, often("aa01"), "a6 01"), { strings }),
      attributes: (call) => replyTo(call, element("Text", often("060180"), 1), { strings }),
      "an array": (call) => replyTo(call, bytes("03 4201 01 b5", size(5000), often("01")), { strings }),
    })) {
      it(`holds ${name} to limits.responseBytes`, async () => {
        const api = await tcpShop({ answer, config: { limits: { responseBytes: "64kb" } } });
        problemIn(await post(api), 502, /limits\.responseBytes/);
      });
    }

    it("answers a cut or changed frame with 502, or reads it", async () => {
      let spoil;
      const answer = (call) => void call.socket.end(spoil(echo(call)));
      const api = await tcpShop({ answer, backend: { breaker: { failures: 1000 } } });
      const holds = async (at, byte) => {
        const place = (frame) => at % frame.length;
        spoil = (frame) =>
          byte === null ? frame.subarray(0, place(frame)) : frame.fill(byte, place(frame), place(frame) + 1);
        const response = await post(api);
        if (byte === null || response.status !== 200) problemIn(response, 502);
      };
      await fc.assert(fc.asyncProperty(fc.nat(), fc.option(fc.nat(255)), holds), { seed: 9, numRuns: 120 });
    });
  });
});
