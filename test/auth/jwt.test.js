import assert from "node:assert/strict";
import { createHmac, generateKeyPairSync, sign } from "node:crypto";
import { jwt as jwtScheme } from "../../dist/auth/jwt.js";
import { certificate } from "../support/certificates.js";
import { afterTest } from "../support/cleanup.js";
import { skipTime } from "../support/clock.js";
import { shop } from "../support/gateway.js";
import { problemIn, recordingServer } from "../support/http.js";
import { WHO } from "../support/security.js";

const ROLE_URI = "http://schemas.microsoft.com/ws/2008/06/identity/claims/role";

/** The gateway waits a second between two fetches of the keys. */
const skipPause = () => skipTime(1000);

const encoded = (part) => Buffer.from(typeof part === "string" ? part : JSON.stringify(part)).toString("base64url");
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
const claimsWith = (more) => ({ iss: "idp", aud: "api", sub: "ann", exp: inSeconds(600), ...more });
const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });

function signingKey(kid) {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const token = (claims) => {
    const text = `${encoded({ alg: "ES256", kid })}.${encoded(typeof claims === "string" ? claims : claimsWith(claims))}`;
    const signature = sign("sha256", Buffer.from(text), { key: privateKey, dsaEncoding: "ieee-p1363" });
    return bearer(`${text}.${signature.toString("base64url")}`);
  };
  return { jwk: { ...publicKey.export({ format: "jwk" }), kid }, token };
}

/** A gateway whose identity provider publishes `api.keys`, or fails when there are none. */
async function withProvider(keys, { jwt, ...options } = {}) {
  const provider = await recordingServer((_, response) =>
    response.writeHead(api.keys ? 200 : 500).end(JSON.stringify({ keys: api.keys?.map(({ jwk }) => jwk) })),
  );
  const auth = { jwt: { issuer: "idp", audience: "api", jwksUrl: `${provider.url}/keys`, ...jwt } };
  const api = await shop({ ...options, config: { auth } });
  return Object.assign(api, { keys, fetches: provider.received });
}

/** Holds the next check of a signature. Resolves once it has begun, with a function that lets it end. */
function holdNextSignatureCheck() {
  const restore = () => delete crypto.subtle.verify;
  afterTest(restore);
  return new Promise((begun) => {
    crypto.subtle.verify = (...parts) => {
      restore();
      return new Promise(begun).then(() => crypto.subtle.verify(...parts));
    };
  });
}

describe("JWT", () => {
  const key = signingKey("one");

  it("signs a caller in, with one fetch of the keys", async () => {
    const api = await withProvider([key], { route: WHO });
    assert.equal((await api("GET /echo", key.token())).json.text, "ann");
    assert.equal((await api("GET /echo", key.token({ sub: undefined, client_id: "app" }))).json.text, "app");
    assert.deepEqual([api.fetches.length, api.calls[0].headers.authorization], [1, undefined]);
  });

  it("refuses a token that is stale, early, endless, meant for others or not signed by the provider", async () => {
    const api = await withProvider([key]);
    const unsigned = (alg) => `${encoded({ alg, kid: "one" })}.${encoded(claimsWith())}`;
    const mac = createHmac("sha256", JSON.stringify(key.jwk)).update(unsigned("HS256")).digest("base64url");
    const claims = [{ exp: 1 }, { nbf: inSeconds(300) }, { exp: undefined }, { aud: "other" }, { iss: "other" }];
    const tokens = [
      ...claims.map(key.token),
      ...[`${unsigned("none")}.`, `${unsigned("HS256")}.${mac}`, "a.b.c", ""].map(bearer),
      signingKey("one").token(),
      signingKey("unknown").token(),
    ];
    problemIn(await api("GET /echo", tokens[0]), 401);
    skipPause();
    for (const response of await Promise.all(tokens.map((token) => api("GET /echo", token)))) problemIn(response, 401);
    assert.equal(api.calls.length, 0);
  });

  for (const [how, oldId, newId] of [
    ["under a new id", "one", "two"],
    ["under the same id", "one", "one"],
    ["with no id", undefined, undefined],
  ]) {
    it(`follows a key that is replaced ${how}`, async () => {
      const [before, after] = [signingKey(oldId), signingKey(newId)];
      const api = await withProvider([before]);
      assert.equal((await api("GET /echo", before.token())).status, 200);
      api.keys = [after];
      // The first case waits it out.
      if (oldId === newId) skipPause();
      const responses = await Promise.all([1, 2, 3].map(() => api("GET /echo", after.token())));
      assert.deepEqual([...responses.map(({ status }) => status), api.fetches.length], [200, 200, 200, 2]);
      skipPause();
      if (oldId !== newId) problemIn(await api("GET /echo", before.token()), 401);
    });
  }

  it("does not fetch again for a token whose check the new keys overtook", async () => {
    const next = signingKey("one");
    const api = await withProvider([key]);
    assert.equal((await api("GET /echo", key.token())).status, 200);
    api.keys = [next];
    skipPause();
    const held = holdNextSignatureCheck();
    const overtaken = api("GET /echo", next.token());
    const release = await held;
    assert.equal((await api("GET /echo", next.token())).status, 200);
    release();
    assert.deepEqual([(await overtaken).status, api.fetches.length], [200, 2]);
  });

  it("tells a client with a bad token to get a new one, and one with none only how to sign in", async () => {
    const api = await withProvider([key]);
    const challengeFor = async (options) => (await api("GET /echo", options)).headers["www-authenticate"];
    assert.equal(await challengeFor(key.token({ exp: 1 })), 'Bearer realm="rinse", error="invalid_token"');
    assert.equal(await challengeFor(), 'Bearer realm="rinse"');
  });

  it("tries each key for a token that names none", async () => {
    const keys = [signingKey(), signingKey()];
    const api = await withProvider(keys);
    assert.equal((await api("GET /echo", keys[1].token())).status, 200);
    problemIn(await api("GET /echo", keys[1].token({ exp: 1 })), 401, /expired/);
  });

  it("gives 503 while there are no keys, and goes on with the known ones when the provider fails later", async () => {
    const api = await withProvider(undefined);
    assert.doesNotMatch(problemIn(await api("GET /echo", key.token()), 503).detail, /127\.0/);
    api.keys = [key];
    skipPause();
    assert.equal((await api("GET /echo", key.token())).status, 200);
    api.keys = undefined;
    skipPause();
    problemIn(await api("GET /echo", signingKey("one").token()), 401);
    problemIn(await api("GET /echo", signingKey("two").token()), 503);
    assert.equal((await api("GET /echo", key.token())).status, 200);
  });

  for (const [rolesClaim, claims] of [
    [undefined, { roles: "boss" }],
    [ROLE_URI, { [ROLE_URI]: "boss", aud: ["account", "api"] }],
    ["scope", { scope: "read boss" }],
    ["realm_access.roles", { realm_access: { roles: ["a", "boss"] } }],
    ["https://example.org/roles", { "https://example.org/roles": ["boss"] }],
  ]) {
    it(`reads roles from ${rolesClaim ?? "roles"}`, async () => {
      const api = await withProvider([key], { jwt: { rolesClaim }, route: { access: { roles: ["boss"] } } });
      assert.equal((await api("GET /echo", key.token(claims))).status, 200);
      problemIn(await api("GET /echo", key.token({ roles: "bossy" })), 403);
    });
  }

  it("carries a claim with every digit, and gives 403 without it", async () => {
    const api = await withProvider([key], { route: { input: { text: "$user.claims.account" } } });
    const long = JSON.stringify(claimsWith({ account: "N" })).replace('"N"', "9007199254740993");
    await api("GET /echo?text=1", key.token(long));
    assert.equal(api.calls[0].members, "<Text>9007199254740993</Text>");
    problemIn(await api("GET /echo?text=1", key.token()), 403);
  });

  it("takes each token with no subject for a caller of its own, who has no name", async () => {
    const limited = { operation: "Echo", rateLimit: { requests: 1, per: "1m" } };
    const routes = { "GET /echo": limited, "GET /me": { operation: "Echo", ...WHO } };
    const api = await withProvider([key], { mapping: { routes } });
    const [north, south] = ["north", "south"].map((tenant) => key.token({ sub: undefined, tenant }));
    const statuses = [];
    for (const token of [north, south, north]) statuses.push((await api("GET /echo", token)).status);
    assert.deepEqual(statuses, [200, 200, 429]);
    problemIn(await api("GET /me", north), 403);
  });
});

/** The scheme alone, before a key server that answers with `respond`. */
async function schemeWith(respond) {
  const { url, received } = await recordingServer((_, response) => void respond(response));
  const { identify } = jwtScheme({ issuer: "idp", audience: "api", jwksUrl: url });
  return { identify, fetches: received };
}

const publishing =
  (...keys) =>
  (response) =>
    response.end(JSON.stringify({ keys }));

describe("the caller of a token", () => {
  const key = signingKey("one");
  const URI = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims";
  const adfs = { appid: "app", apptype: "Confidential", ver: "1.0", scp: "openid" };
  const adfsUser = { ...adfs, authmethod: "urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport" };
  const adfsApp = {
    ...adfs,
    authmethod: "http://schemas.microsoft.com/ws/2008/06/identity/authenticationmethod/password",
  };
  const keycloak = { azp: "app", typ: "Bearer", scope: "profile" };
  let identify;
  let serial = 0;
  beforeEach(async () => ({ identify } = await schemeWith(publishing(key.jwk))));

  /** Each token is a new one. */
  async function callerOf(claims) {
    const fresh = { exp: inSeconds(600 + ++serial), iat: serial, jti: `j${serial}`, uti: `u${serial}` };
    const { id, name } = await identify(key.token({ sub: undefined, ...fresh, ...claims }));
    return { id, name };
  }

  it("is its subject, or the app whose own token it is", async () => {
    const tokens = [
      ["pairwise", { sub: "pairwise", oid: "o", upn: "ann@corp", appid: "app", ver: "1.0" }],
      ["pairwise", { sub: "pairwise", oid: "o", preferred_username: "ann@corp", azp: "app", ver: "2.0" }],
      ["o", { sub: "o", oid: "o", azp: "app", idtyp: "app" }],
      ["auth0|1", { sub: "auth0|1", azp: "app", "https://example.org/email": "ann@corp" }],
      ["app@clients", { sub: "app@clients", azp: "app", gty: "client-credentials" }],
      ["app", { ...adfsApp, auth_time: "2026-01-05T08:00:00.123Z", [ROLE_URI]: "boss" }],
      ["app", { ...keycloak, region: "north" }],
      ["App", { ...keycloak, azp: "App", preferred_username: "service-account-app", email_verified: false }],
      ["app", { ...keycloak, preferred_username: "service-account-renamed", clientHost: "10.0.0.1", sid: "s" }],
      ["app", { client_id: "app", client_region: "north", scope: ["read"] }],
    ];
    for (const [name, claims] of tokens) assert.deepEqual(await callerOf(claims), { id: `jwt:${name}`, name });
  });

  it("is each user of an app, under their own name or none, also after a renewal", async () => {
    const short = ["upn", "unique_name", "email", "nameid", "winaccountname", "primarysid"];
    const long = ["upn", "name", "emailaddress", "nameidentifier"].map((name) => `${URI}/${name}`);
    const users = ["ann", "app"].flatMap((who) => [
      [who, { sub: who }],
      ...short.map((claim) => [who, { ...adfs, [claim]: who }]),
      ...long.map((claim) => [`${who}@corp`, { ...adfs, [claim]: `${who}@corp` }]),
      [who, { ...keycloak, sid: "s", preferred_username: who }],
      ["J. Smith", { ...adfs, unique_name: "J. Smith", email: who }],
      ["", { ...keycloak, sid: who }],
      ["", { ...adfs, employee: who }],
      ["", { ...adfs, email: [who, "desk@corp"] }],
      ["", { ...adfsUser, auth_time: who }],
      ["", { tenant: who }],
    ]);
    const ids = new Set();
    for (const [name, claims] of users) {
      const caller = await callerOf(claims);
      assert.equal(caller.name, name, JSON.stringify(claims));
      assert.deepEqual(await callerOf(claims), caller);
      ids.add(caller.id);
    }
    assert.equal(ids.size, users.length);
  });

  it("stays the same over sign-ins, roles and the two spellings of a claim", async () => {
    assert.deepEqual(
      await callerOf({ ...adfsUser, upn: "ann@corp", auth_time: "monday", role: "clerk" }),
      await callerOf({ ...adfsUser, [`${URI}/upn`]: "ann@corp", auth_time: "friday", email: "a@corp" }),
    );
  });
});

describe("a key server", () => {
  const key = signingKey("one");
  const failures = {
    "gives an error": (response) => response.writeHead(500).end(),
    "gives no JSON": (response) => response.end("<html>"),
    "lists no keys": publishing(),
    hangs: () => {},
  };

  for (const [how, fail] of Object.entries(failures)) {
    for (const hadKeys of [false, true]) {
      it(`that ${how} is not asked for each request, ${hadKeys ? "once its keys are too old" : "at the start"}`, async () => {
        let respond = publishing(key.jwk);
        const { identify, fetches } = await schemeWith((response) => respond(response));
        const token = key.token({ exp: inSeconds(3600) });
        if (hadKeys) {
          await identify(token);
          skipTime(11 * 60_000);
        }
        respond = fail;
        const refused = () => assert.rejects(identify(token), { kind: "unavailable" });
        await Promise.all([refused(), refused()]);
        for (let count = 0; count < 20; count++) await refused();
        assert.equal(fetches.length, hadKeys ? 2 : 1);
      });
    }
  }

  it("may give a key only as a certificate with its thumbprint", async () => {
    const { x509, key: privateKey } = certificate({ CN: "idp" });
    const x5c = [x509.raw.toString("base64")];
    const { identify } = await schemeWith(publishing({ x5c: ["broken"] }, key.jwk, { x5t: "print", x5c }));
    for (const header of [{ x5t: "print" }, { kid: "print" }]) {
      const text = `${encoded({ alg: "ES256", ...header })}.${encoded(claimsWith())}`;
      const signature = sign("sha256", Buffer.from(text), { key: privateKey, dsaEncoding: "ieee-p1363" });
      assert.equal((await identify(bearer(`${text}.${signature.toString("base64url")}`))).name, "ann");
    }
  });
});
