import assert from "node:assert/strict";
import { eventually } from "../support/http.js";
import { ENDINGS } from "./services.js";

const put = ({ base }, text) => [`PUT ${base}/notes/1`, { body: { text } }];

/** Two features on one mapping, a caller who writes and reads a note through it, and a record of all that happened. */
export class Pair {
  base = "/desk";
  /** The note, as the services have it, and every write that reached them. */
  text = "first text";
  ledger = [];
  /** What the caller adds to requests, and what no answer may show. */
  headers = {};
  headersOfWrite = () => ({});
  hidden = [];
  /** Each request with its response, and each write with the status that it ended in and the text read after it. */
  exchanges = [];
  writes = [];
  #sent = 0;
  #duringWrite;

  constructor(features) {
    this.features = features;
  }

  /** Writes the mapping, once the services have their addresses. */
  map(serviceUrl, successorUrl) {
    this.successorUrl = successorUrl;
    const responseHeaders = { "X-Remark": "$result.remark" };
    this.mapping = {
      version: 1,
      wsdl: "notes.wsdl",
      base: this.base,
      access: "public",
      backend: {
        url: serviceUrl + this.base,
        auth: { basic: { user: "gateway", password: "${SERVICE_PASSWORD}" } },
        headers: { "X-Token": "${SERVICE_TOKEN}" },
      },
      routes: {
        "GET /notes/{id}": { operation: "GetNote", responseHeaders },
        "PUT /notes/{id}": { operation: "PutNote", body: "note", input: { "note.id": "$path.id" }, responseHeaders },
      },
    };
    for (const { routes } of this.features) Object.assign(this.mapping.routes, structuredClone(routes));
    for (const feature of this.features) feature.setUp?.(this);
  }

  /** Writes in every way that the features offer, to every ending. `reload` saves the mapping and has it read. */
  async run(api, reload) {
    Object.assign(this, { api, reload });
    for (const writer of [put, ...this.features.flatMap(({ writer }) => writer ?? [])])
      for (const ending of ENDINGS) await this.#round(writer, ending);
  }

  async send(line, options = {}) {
    const id = `r${++this.#sent}`;
    const headers = { ...this.headers, ...options.headers, "x-request-id": id };
    const response = await this.api(line, { body: options.body, headers });
    this.exchanges.push({ id, line, options, headers, response, hidden: options.hidden ?? this.hidden });
    return response;
  }

  /** The services call this for each write. A read that comes meanwhile gets the old text, and may be cached. */
  async carryOut(text) {
    this.ledger.push(text);
    const during = this.#duringWrite;
    this.#duringWrite = undefined;
    await during?.().catch((error) => (this.failure ??= error));
    this.text = text;
  }

  async #round(writer, ending) {
    const [text, start] = [`${ending} of round ${this.writes.length}`, this.exchanges.length];
    const [line, options] = writer(this, text);
    const headers = { ...options.headers, ...this.headersOfWrite(text) };
    const write = () => this.send(line, { ...options, headers });
    const read = () => this.send(`GET ${this.base}/notes/1`);
    this.isRest = !options.isSoap;
    this.#duringWrite = () => this.#tell("duringWrite", write).then(read);
    await read();
    const status = await this.#statusAtEnd(await write());
    this.writes.push({ line, text, ending, status, readAfter: (await read()).json?.text });
    await this.#tell("afterWrite", async () => this.#statusAtEnd(await write()));
    await this.#tell("afterRound", this.exchanges.slice(start));
  }

  async #statusAtEnd({ status, headers }) {
    if (status !== 202) return status;
    return eventually(async () => {
      const job = await this.send(`GET ${headers.location}`);
      assert.notEqual(job.json?.state, "running");
      return job.json?.status;
    });
  }

  async #tell(moment, argument) {
    for (const feature of this.features) await feature[moment]?.(this, argument);
  }
}
