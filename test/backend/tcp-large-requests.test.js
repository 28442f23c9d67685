import assert from "node:assert/strict";
import { problemIn } from "../support/http.js";
import { bytes, chars, element, framingFault, sized, tcpShop, tcpWsdl } from "../support/tcp-service.js";

describe("a request that is too large for a net.tcp service", () => {
  it("is a refusal when the service resets the connection on its size, and its fault is lost", async () => {
    const greet = (socket) => {
      socket.once("data", () => socket.resetAndDestroy()).write(bytes(0x0b));
      return true;
    };
    const api = await tcpShop({ greet });
    problemIn(await api("POST /echo", { body: { text: "x".repeat(70_000) } }), 502, /maxReceivedMessageSize\.$/);
  });
});

describe("a request that is too large for a streamed net.tcp service", () => {
  const TOO_LARGE = /maxReceivedMessageSize\. The outcome is unknown/;
  const reset = (socket) => socket.resetAndDestroy();

  /** Each connection gets the next of these reactions, once its whole request has come. */
  async function streaming(...reactions) {
    const greet = (socket, count) => {
      let tail = bytes();
      socket.write(bytes(0x0b));
      return socket.on("data", (more) => {
        tail = bytes(tail, more).subarray(-3);
        if (tail.equals(bytes("01 00 07"))) reactions[count - 1](socket);
      });
    };
    const api = await tcpShop({ greet, wsdl: tcpWsdl("<Streamed/>"), backend: { breaker: { failures: 1 } } });
    return (length) => api("POST /echo", { body: { text: "x".repeat(length) } });
  }

  const replying = (action, body) => (socket) =>
    socket.end(bytes(5, sized(bytes("5602 0b017304 0b016106 5608 440a", chars(action), "01 560e", body, 1, 1)), 0, 7));
  const result = replying("urn:reply", element("EchoResponse", 8, sized("urn:shop"), 1));

  it("names the limit, and does not open the breaker for other callers", async () => {
    const write = await streaming(reset, reset, result);
    for (let round = 0; round < 2; round++) problemIn(await write(70_000), 502, TOO_LARGE);
    assert.equal((await write(1)).status, 200);
  });

  it("may have been carried out in part, even when the service sends its fault", async () => {
    const write = await streaming((socket) => socket.end(framingFault("MaxMessageSizeExceededFault")));
    problemIn(await write(1), 502, TOO_LARGE);
  });

  it("is still suspected after a fault, which can come before the stream is read", async () => {
    const code = element("Code", element("Value", chars("s:Sender")), 1);
    const soap = bytes(8, sized("http://www.w3.org/2003/05/soap-envelope"));
    const fault = element("Fault", soap, code, element("Reason", element("Text", chars("No.")), 1), 1);
    const write = await streaming(replying("urn:shop/EchoProblemFault", fault), reset);
    problemIn(await write(80_000), 400);
    problemIn(await write(70_000), 502, TOO_LARGE);
  });

  it("is not suspected when the service has taken a larger one", async () => {
    const write = await streaming(result, reset);
    assert.equal((await write(80_000)).status, 200);
    problemIn(await write(70_000), 502, /^The connection to the service broke/);
  });
});
