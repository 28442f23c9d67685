import assert from "node:assert/strict";
import { createHash, randomBytes, scryptSync } from "node:crypto";
import { tempFolder } from "./cleanup.js";
import { startRinse } from "./cli.js";
import { wsdlFor } from "./contracts.js";
import { ECHO, echo, soapService } from "./gateway.js";
import { eventually } from "./http.js";

export const keyOf = (name) => ({ "x-api-key": `${name}-0123456789abcdef` });
export const basicOf = (pair) => ({ authorization: `Basic ${Buffer.from(pair).toString("base64")}` });

/** An entry of `auth.apiKeys` that `keyOf(name)` opens. */
export function keyAccount(name, ...roles) {
  return { name, roles, hash: `sha256:${createHash("sha256").update(keyOf(name)["x-api-key"]).digest("hex")}` };
}

/** An entry of `auth.basic`, at the lowest cost that the format allows. */
export function basicAccount(name, password, ...roles) {
  const salt = randomBytes(16);
  const key = scryptSync(password, salt, 32);
  return { name, roles, hash: `scrypt:14:8:1:${salt.toString("base64url")}:${key.toString("base64url")}` };
}

/** A route that sends the service the caller's name. */
export const WHO = { input: { text: "$user.name" } };

/** As `shop`, but through `rinse serve`, whose log can be read. `lineFor(response)` waits for a request's line. */
export async function servedShop({
  contract = ECHO,
  answer = echo,
  mapping,
  config,
  args = [],
  start = startRinse,
} = {}) {
  const service = await soapService(answer);
  const routes = { "GET /echo": "Echo", "POST /echo": "Echo" };
  const backend = { url: `${service.url}/shop`, ...mapping?.backend };
  const cwd = tempFolder({
    "gateway.yaml": { version: 1, ...config },
    "shop.wsdl": wsdlFor(contract),
    "mappings/shop.yaml": { version: 1, wsdl: "../shop.wsdl", routes, ...mapping, backend },
  });
  const api = await start(["serve", ...args], { cwd });
  const lineFor = ({ headers }) =>
    eventually(() => {
      const lines = api.logs().filter(({ requestId }) => requestId === headers["x-request-id"]);
      assert.equal(lines.length, 1);
      return lines[0];
    });
  return Object.assign(api, { service, lineFor });
}
