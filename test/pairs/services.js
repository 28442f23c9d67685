import { faultOf } from "../support/contracts.js";
import { soapService } from "../support/gateway.js";
import { recordingServer } from "../support/http.js";
import { sendJson } from "../support/replies.js";

export const CONTRACT = {
  types: {
    Note: "Id:string? Text:string? Remark:string? Margin:string? Layout:string? Origin:Origin?",
    Origin: "Code:string? Kind:string?",
  },
  operations: { GetNote: ["Id:string", "Note:Note"], PutNote: ["Note:Note", "Note:Note"], Login: ["", "Token:string"] },
};

/** The gateway's environment. The services repeat these wherever they can. */
export const SECRETS = {
  SERVICE_PASSWORD: "plum-orchard-71",
  SERVICE_TOKEN: "quince-harbour-38",
  SUCCESSOR_TOKEN: "medlar-lantern-54",
};

export const CALLERS_PASSWORD = "damson-meadow-26";

/** A member that only the SOAP service has. */
export const MARGIN = "forty percent";

export const ORIGIN_KIND = "grey import";

/** How a write ends: its text starts with one of these. The note is changed in every case. */
export const ENDINGS = ["result", "fault", "silence"];

/** Issues a token, or challenges a call whose token or nonce is old. An old client brings a login of its own. */
function signsIn({ signIns }, { url, headers, text }, response) {
  const isRelayed = !url.endsWith("/token") && !text.includes("<s:Envelope");
  if (signIns === undefined || isRelayed) return false;
  const current = `grant-number-${signIns}-end`;
  if (url.endsWith("/token")) sendJson(response, 200, { access_token: current });
  else if (headers.authorization?.includes(current)) return false;
  else response.writeHead(401, { "www-authenticate": `Digest realm="notes", nonce="${current}", stale=true` }).end();
  return true;
}

/** The SOAP service. */
export function oldService(pair) {
  return soapService(async (call, response) => {
    const { operation, members } = call;
    if (signsIn(pair, call, response)) return;
    const session = `session-number-${pair.sessions}-end`;
    if (operation === "Login") return `<Token>${session}</Token>`;
    if (pair.sessions !== undefined && call.text.includes("<s:Envelope") && !call.text.includes(session))
      return faultOf("e:Client.Expired", "Sign in again.");
    const callers = call.text.includes(CALLERS_PASSWORD) ? [CALLERS_PASSWORD] : [];
    const remark = [SECRETS.SERVICE_PASSWORD, SECRETS.SERVICE_TOKEN, ...callers].join(" and ");
    response.setHeader("x-remark", remark);
    if (operation === "PutNote") {
      const text = /<Text>(.*)<\/Text>/.exec(members)[1];
      await pair.carryOut(text);
      if (text.startsWith("silence")) return void response.destroy();
      if (text.startsWith("fault")) return faultOf("e:Client", `Not with ${remark}.`);
    }
    return `<Note><Id>1</Id><Text>${pair.text}</Text><Remark>${remark}</Remark><Margin>${MARGIN}</Margin><Layout>[1]</Layout><Origin><Code>7</Code><Kind>${ORIGIN_KIND}</Kind></Origin></Note>`;
  });
}

/** The REST service that replaces it, over the same notes. */
export function newService(pair) {
  const remark = SECRETS.SUCCESSOR_TOKEN;
  const jobs = [];
  return recordingServer(async ({ method, url, text: body }, response) => {
    const [, first, second] = url.split("/");
    response.setHeader("x-remark", remark);
    if (first === "jobs") return sendJson(response, 200, jobs[second]);
    if (method === "GET") return sendJson(response, 200, { id: "1", text: pair.text, remark });
    const { text } = JSON.parse(body);
    await pair.carryOut(text);
    if (text.startsWith("silence")) return response.destroy();
    const [state, status, result] = text.startsWith("fault")
      ? ["failed", 400, { detail: `Not with ${remark}.` }]
      : ["done", 200, { id: "1", text, remark }];
    if (!pair.mapping.routes[`${method} /notes/{id}`].async) return sendJson(response, status, result);
    sendJson(response, 202, { state: "running" }, { location: `/jobs/${jobs.push({ state, status, result }) - 1}` });
  });
}
