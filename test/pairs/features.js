import assert from "node:assert/strict";
import { eventually } from "../support/http.js";
import { soapCall } from "../support/replies.js";
import { keyAccount, keyOf } from "../support/security.js";
import { CALLERS_PASSWORD, MARGIN, ORIGIN_KIND } from "./services.js";

const READ = "GET /notes/{id}";
const writesOf = ({ routes }) => Object.keys(routes).flatMap((key) => (key.startsWith("GET") ? [] : routes[key]));
const successorAt = (url) => ({ url, percent: 100, headers: { "X-Token": "${SUCCESSOR_TOKEN}" } });

/** Replaces the mapping's HTTP scheme. The service forgets its token or nonce whenever `signIns` grows. */
function signInWith(pair, scheme) {
  const { backend } = pair.mapping;
  backend.auth = { ...scheme, usernameToken: backend.auth.usernameToken };
  pair.signIns = 0;
}

/**
 * A new feature joins every pair by adding an entry here. Each key is optional:
 *
 * - `config()` gives keys of gateway.yaml, and `files` go beside the mapping.
 * - `routes` are added to the mapping, and then `setUp(pair)` may change the pair and its mapping.
 * - `writer(pair, text)` is one more way to write the note. It gives `[line, options]`.
 * - `duringWrite(pair, again)` runs while the service holds a write, and `afterWrite(pair, again)` once it has been
 *   answered. `again()` sends the same request.
 * - `afterRound(pair, exchanges)` gets the requests of one write and of the reads around it.
 */
export const FEATURES = {
  cache: {
    setUp: ({ mapping }) => (mapping.routes[READ].cache = "1m"),
  },

  access: {
    config: () => ({ auth: { apiKeys: [keyAccount("ann", "staff"), keyAccount("guest")] } }),
    setUp(pair) {
      pair.mapping.access = { roles: ["staff"] };
      Object.assign(pair.headers, keyOf("ann"));
    },
    async afterRound(pair, exchanges) {
      for (const outsider of [keyOf("guest"), { "x-api-key": undefined }])
        for (const { line, options } of new Map(exchanges.map((each) => [each.line, each])).values())
          await pair.send(line, { ...options, headers: { ...options.headers, ...outsider }, hidden: [pair.text] });
    },
  },

  trace: {
    config: () => ({ admin: { listen: "127.0.0.1:0" }, trace: { keep: 10 } }),
  },

  hooks: {
    files: { "hooks.mjs": "export const pause = () => new Promise(setImmediate);" },
    setUp(pair) {
      const onSerializing = [{ run: "./hooks.mjs#pause" }, { omit: ["margin"], direction: "response" }];
      pair.mapping.types = { Note: { onSerializing } };
      pair.hidden.push(MARGIN);
    },
  },

  parse: {
    setUp({ mapping }) {
      mapping.types = { ...mapping.types, Note: { ...mapping.types?.Note, parse: { layout: "json" } } };
    },
    afterRound(_, exchanges) {
      for (const { response } of exchanges) if (response.json?.layout) assert.deepEqual(response.json.layout, [1]);
    },
  },

  "unwrap, move and only": {
    setUp({ mapping, hidden }) {
      const view = { move: { origin: "source.code" }, only: ["id", "text", "remark", "layout", "source"] };
      mapping.types = { ...mapping.types, Origin: { unwrap: "code" }, Note: { ...mapping.types?.Note, ...view } };
      hidden.push(MARGIN, ORIGIN_KIND);
    },
    afterRound(_, exchanges) {
      for (const { response } of exchanges)
        if (response.json?.layout) assert.deepEqual(response.json.source, { code: "7" });
    },
  },

  login: {
    setUp(pair) {
      const { backend } = pair.mapping;
      backend.login = { operation: "Login", expired: [{ code: "Expired" }] };
      backend.soapHeaders = { ...backend.soapHeaders, "{urn:notes}Session": "$login" };
      pair.sessions = 0;
      pair.hidden.push("session-number-");
    },
    afterWrite: (pair) => pair.sessions++,
  },

  "a successor for reads": {
    setUp: ({ mapping, successorUrl }) => (mapping.routes[READ].successor = successorAt(successorUrl)),
  },

  "a successor for writes": {
    setUp({ mapping, successorUrl }) {
      for (const route of writesOf(mapping)) route.successor = successorAt(successorUrl);
    },
  },

  idempotency: {
    setUp: (pair) => (pair.headersOfWrite = (text) => ({ "idempotency-key": text })),
    duringWrite: (pair, again) => pair.isRest && again(),
    afterWrite: (pair, again) => pair.isRest && again(),
  },

  jobs: {
    setUp({ mapping }) {
      for (const route of writesOf(mapping)) route.async = true;
    },
  },

  merge: {
    routes: {
      "PATCH /notes/{id}": { operation: "PutNote", merge: "GetNote", body: "note", input: { "note.id": "$path.id" } },
    },
    writer: ({ base }, text) => [`PATCH ${base}/notes/1`, { body: { text } }],
  },

  "failures inside a reply": {
    setUp({ mapping }) {
      const faults = [{ when: { margin: { empty: false } }, status: 422, text: "$result.remark" }];
      mapping.faults = [{ when: { id: { not: "1" } }, status: 404 }];
      mapping.routes["GET /failing/{id}"] = { operation: "GetNote", cache: "1m", faults };
    },
    async afterRound(pair) {
      assert.equal((await pair.send(`GET ${pair.base}/failing/1`)).status, 422);
    },
  },

  embed: {
    routes: { "GET /covers/{id}": { operation: "GetNote", embed: { note: READ } } },
    async afterRound(pair) {
      const cover = await pair.send(`GET ${pair.base}/covers/1`);
      const note = await pair.send(`GET ${pair.base}/notes/1`);
      assert.equal(cover.json.note.text, note.json.text);
    },
  },

  "only, defaults, next and retries": {
    setUp({ mapping }) {
      Object.assign(mapping.routes[READ], { only: [], retries: 0 });
      Object.assign(mapping.routes["PUT /notes/{id}"], { only: ["note.text"], defaults: { "note.remark": "none" } });
      mapping.routes["GET /pages"] = { operation: "GetNote", defaults: { id: "1" }, next: { id: "$result.text" } };
    },
    async afterRound(pair) {
      const { headers, json } = await pair.send(`GET ${pair.base}/pages`);
      assert.ok(headers.link.endsWith(`/pages?${new URLSearchParams({ id: json.text })}>; rel="next"`));
    },
  },

  "the SOAP path": {
    setUp: ({ mapping, base }) => (mapping.soap = { path: `${base}.svc`, operations: "all" }),
    // Hooks and keys do not apply to this path.
    writer: ({ base }, text) => [
      `POST ${base}.svc`,
      { ...soapCall("PutNote", `<Note><Text>${text}</Text></Note>`), hidden: [], isSoap: true },
    ],
  },

  oauth2: {
    setUp: (pair) =>
      signInWith(pair, {
        oauth2: {
          tokenUrl: pair.mapping.backend.url + "/token",
          clientId: "gateway",
          clientSecret: "${SERVICE_PASSWORD}",
        },
      }),
    duringWrite: (pair) => pair.signIns++,
  },

  digest: {
    setUp: (pair) => signInWith(pair, { digest: { user: "gateway", password: "${SERVICE_PASSWORD}" } }),
    duringWrite: (pair) => pair.signIns++,
  },

  "callers' own logins": {
    setUp(pair) {
      pair.mapping.backend.auth.usernameToken = { user: "$header.x-user", password: "$header.x-word" };
      Object.assign(pair.headers, { "x-user": "ann", "x-word": CALLERS_PASSWORD });
      pair.hidden.push(CALLERS_PASSWORD);
    },
  },

  reload: {
    async duringWrite(pair) {
      const marker = `/edition-${pair.ledger.length}/`;
      pair.mapping.routes[`GET ${marker}{id}`] = "GetNote";
      pair.reload();
      await eventually(async () => assert.equal((await pair.send(`GET ${pair.base}${marker}1`)).status, 200));
    },
  },
};
