import { readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "./cleanup.js";
import { rinse } from "./cli.js";
import { faultOf, wsdlFor } from "./contracts.js";
import { soapService } from "./gateway.js";

export const PENS = {
  operations: {
    Login: ["User:string Account:int? Password:string", "Ticket:string"],
    Get: ["Ticket:string? Id:int Ref:string? At:dateTime?", "Pen:Pen"],
    Put: ["Ticket:string? Pen:Pen", "Pen:Pen"],
  },
  types: { Pen: "Id:int? Name:string? Price:decimal? Password:string? Maker:int?" },
};

export const QUILL = "<Pen><Id>1</Id><Name>${a} &lt;b&gt;\n 007</Name><Price>12.50</Price><Maker>2</Maker></Pen>";

export function pens({ operation, members }) {
  if (operation === "Login") return "<Ticket>ticket-4711</Ticket>";
  if (operation === "Put") return members.replace(/<Ticket>.*<\/Ticket>/, "");
  return members.includes("<Id>9</Id>") ? faultOf("e:Client", "gone") : QUILL;
}

export const ENV = { PEN_USER: "bob", PEN_ACCOUNT: "17", PEN_PASSWORD: "pw-123456" };

export const LOGIN = `  login: { operation: Login, input: { user: "\${PEN_USER}", account: "\${PEN_ACCOUNT}", password: "\${PEN_PASSWORD}" } }
  input: { ticket: $login }
`;

/** A user's folder before a stand-in service. `rest` is the mapping's text after the back end's URL. */
export async function penProject(rest, { answer = pens, files } = {}) {
  const service = await soapService(answer);
  const head = `version: 1\nwsdl: pens.wsdl\nbackend:\n  url: \${PEN_URL}\n`;
  const cwd = tempFolder({ "mappings/pens.wsdl": wsdlFor(PENS), "mappings/pens.yaml": head + rest, ...files });
  const file = join(cwd, "mappings/pens.yaml");
  return {
    cwd,
    file,
    service,
    call: (...args) => rinse(["call", ...args], { cwd, env: { ...ENV, PEN_URL: service.url } }),
    text: () => readFileSync(file, "utf8").replace(head, ""),
    edit: (from, to) => writeFileSync(file, readFileSync(file, "utf8").replace(from, to)),
    everything: () =>
      readdirSync(cwd, { recursive: true })
        .filter((name) => statSync(join(cwd, name)).isFile())
        .map((name) => readFileSync(join(cwd, name), "utf8"))
        .join("\n"),
  };
}
