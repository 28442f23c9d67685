import { problemIn } from "../support/http.js";
import { bytes, tcpShop } from "../support/tcp-service.js";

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
