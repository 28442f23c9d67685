// Times /docs in Chromium: from a gateway that has not yet made its document, and then every operation in turn.
/* global document, location, history, dispatchEvent */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { members, wsdlFor } from "../../test/support/contracts.js";
import { largeContract } from "./fixtures.js";
import { percentile } from "./load.js";
import { start } from "./processes.js";

const CLOSED = "http://127.0.0.1:9/";

/** Forty families of types, each twenty levels of inheritance deep, whose members are of the other families. */
function tangledContract() {
  const [families, levels] = [40, 20];
  const upTo = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const typeOf = (family, level) => {
    const own = upTo(3, (index) => `Part${level}x${index}:Kind${(family + level + index) % families}Level0?`);
    const sequence = `<xs:sequence>${members(`Note${level}:string ${own.join(" ")}`)}</xs:sequence>`;
    const extension = `<xs:complexContent><xs:extension base="tns:Kind${family}Level${level - 1}">${sequence}</xs:extension></xs:complexContent>`;
    return `<xs:complexType name="Kind${family}Level${level}">${level ? extension : sequence}</xs:complexType>`;
  };
  const operations = upTo(200, (index) => [
    `SubmitThing${index}`,
    [`Value:Kind${index % families}Level${levels - 1}`, `Value:Kind${index % families}Level0`],
  ]);
  const schema = upTo(families, (family) => upTo(levels, (level) => typeOf(family, level)).join("")).join("");
  return wsdlFor({ operations: Object.fromEntries(operations), schema, address: CLOSED });
}

/** Runs in the page. Each time includes the layout, and not the painting. */
async function openEach() {
  const { paths } = await (await fetch("openapi.json")).json();
  const times = [];
  for (const { operationId } of Object.values(paths).flatMap(Object.values)) {
    const started = performance.now();
    history.replaceState(null, "", `#/any/${encodeURIComponent(operationId)}`);
    dispatchEvent(new Event("hashchange"));
    if (!document.querySelector(".call")?.offsetHeight) throw new Error(`${operationId} did not open`);
    times.push(performance.now() - started);
  }
  return times;
}

/** `target` is what `rinse serve` takes. */
export async function timeDocs(executablePath, target) {
  const server = await start("../../dist/cli/main.js", {}, (port) => ["serve", target, "--port", String(port)]);
  // Without the last, Chromium ignores a page that changes its address this often.
  const args = ["--disable-gpu", "--disable-background-networking", "--disable-ipc-flooding-protection"];
  const browser = await chromium.launch({ executablePath, args });
  try {
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    const before = await server.usage();
    await page.goto(`${server.url}/docs`);
    const opened = await page.waitForFunction(() => document.querySelector("main h1") && performance.now());
    const { cpuMs } = await server.usage();
    const wait = await page.evaluate(() => performance.getEntriesByName(`${location.origin}/openapi.json`)[0].duration);
    const times = await page.evaluate(openEach);
    if (errors.length > 0) throw errors[0];
    return {
      operations: times.length,
      "ms to open": Math.round(await opened.jsonValue()),
      "of that, for the document": Math.round(wait),
      "gateway's CPU ms": Math.round(cpuMs - before.cpuMs),
      "median operation, ms": Math.round(percentile(times, 0.5)),
      "worst operation, ms": Math.round(percentile(times, 1)),
    };
  } finally {
    await browser.close();
    await server.stop();
  }
}

export async function docs(saved) {
  const path = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find((each) => existsSync(each));
  if (!path) return console.log("\n/docs is not timed, because chromium is not on the PATH.");
  const figures = {
    "many operations": await timeDocs(path, saved("many.wsdl", largeContract(1500, CLOSED))),
    "recursive, inherited types": await timeDocs(path, saved("tangled.wsdl", tangledContract())),
  };
  console.log("\n/docs in Chromium");
  console.table(figures);
}
