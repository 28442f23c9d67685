import { createGateway } from "rinse-gateway";
import { afterTest, tempFolder } from "./cleanup.js";
import { inEnvelope, wsdlFor } from "./contracts.js";
import { clientFor, recordingServer } from "./http.js";

/** Serves these files' mappings until the test ends, and gives a client with `gateway` and `folder` on it. */
export async function serveFiles(files, config = {}) {
  const folder = tempFolder(files);
  const gateway = await createGateway({ mappings: folder, log: { level: "silent" }, ...config });
  afterTest(() => gateway.close());
  const { url, adminUrl } = await gateway.listen({ port: 0 });
  return Object.assign(clientFor(url), { gateway, folder, admin: adminUrl && clientFor(adminUrl) });
}

export const serveMapping = (mapping, config, files) =>
  serveFiles({ ...files, "shop.yaml": { version: 1, ...mapping } }, config);

const withoutPrefixes = (xml) => xml.replace(/(<\/?|\s)\w+:(?=[\w-]+[\s=/>])/g, "$1");

/** The name and the content of the Body's element. */
function operationIn(xml) {
  const start = /<Body[^>]*><(\w+)[^>]*>/.exec(xml);
  const end = start ? xml.lastIndexOf(`</${start[1]}></Body>`) : -1;
  return end < 0 ? [] : [start[1], xml.slice(start.index + start[0].length, end)];
}

/**
 * A stand-in SOAP service. `answer(call, response, count)` gives the members of the operation's response or a fault,
 * or ends `response` itself. Each of `calls` has the `operation`, and its `members` as XML without prefixes.
 */
export async function soapService(answer, options) {
  const calls = [];
  const server = await recordingServer(async (call, response) => {
    if (call.method !== "POST") return response.end();
    const [operation, content] = operationIn(withoutPrefixes(call.text));
    Object.assign(call, { operation, members: content });
    const reply = await answer(call, response, calls.push(call));
    if (typeof reply !== "string") return;
    const isFault = reply.startsWith("<e:Fault>");
    response.writeHead(isFault ? 500 : 200, { "content-type": "text/xml; charset=utf-8" });
    response.end(
      inEnvelope(isFault ? reply : `<${operation}Response xmlns="urn:shop">${reply}</${operation}Response>`),
    );
  }, options);
  return { ...server, calls };
}

/** Echo takes and gives one optional text. */
export const ECHO = { operations: { Echo: ["Text:string?~", "Text:string?~ Extra:string?"] } };
export const echo = ({ members }) => members;

/** A gateway before a stand-in service. `route` is added to the default routes, GET and POST /echo. */
export async function shop({ contract = ECHO, answer = echo, route, mapping, config, files, service: options } = {}) {
  const service = await soapService(answer, options);
  const routes = { "GET /echo": { operation: "Echo", ...route }, "POST /echo": { operation: "Echo", ...route } };
  const api = await serveMapping(
    { wsdl: "shop.wsdl", routes, ...mapping, backend: { url: `${service.url}/shop`, ...mapping?.backend } },
    config,
    { "shop.wsdl": wsdlFor(contract), ...files },
  );
  return Object.assign(api, { service, calls: service.calls });
}
