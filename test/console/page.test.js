import assert from "node:assert/strict";
import { problemIn } from "../support/http.js";
import { keyAccount, keyOf } from "../support/security.js";
import { watchedShop } from "./helpers.js";

describe("/console", () => {
  it("is on the admin listener only, whose root links to it", async () => {
    const api = await watchedShop();
    for (const path of ["", "/state", "/traces/1", "/scripts/browser/main.js"])
      problemIn(await api(`GET /console${path}`), 404, /no route/);
    assert.equal((await api.admin("GET /")).json._links.console.href, `${api.admin.url}/console`);
    assert.equal((await api("GET /")).json._links.console, undefined);
    problemIn(await api.admin("POST /console/state"), 405);
  });

  it("has a strict policy, and names its script by a relative address", async () => {
    const api = await watchedShop();
    for (const path of ["/console", "/console/"]) {
      const { status, headers, text } = await api.admin(`GET ${path}`);
      assert.equal(status, 200);
      assert.match(headers["content-security-policy"], /^default-src 'none';/);
      assert.doesNotMatch(headers["content-security-policy"], /unsafe|\*/);
      const script = new URL(/src="(.*?)"/.exec(text)[1], `http://proxy.test/prefix${path}`);
      assert.equal(script.pathname, "/prefix/console/scripts/browser/main.js");
    }
  });

  it("serves no file but its scripts", async () => {
    const api = await watchedShop();
    assert.match((await api.admin("GET /console/scripts/views/node.js")).headers["content-type"], /javascript/);
    for (const path of ["views/node.d.ts", "views/..%2Fpages.js", "%2E%2E/index.js"])
      problemIn(await api.admin(`GET /console/scripts/${path}`), 404);
  });

  it("gives someone who is not signed in a page with no data", async () => {
    const api = await watchedShop({ config: { auth: { apiKeys: [keyAccount("ann")] } } });
    await api("GET /echo?text=private", { headers: keyOf("ann") });
    const challenge = (await api.admin("GET /metrics")).headers["www-authenticate"];
    for (const headers of [{}, keyOf("nobody")]) {
      const page = await api.admin("GET /console", { headers });
      assert.deepEqual([page.status, page.headers["www-authenticate"]], [401, challenge]);
      assert.match(page.text, /^<!doctype html>/);
      assert.doesNotMatch(page.text, /private|echo|data-signed-in/);
      for (const path of ["state", "traces/1"]) problemIn(await api.admin(`GET /console/${path}`, { headers }), 401);
    }
    for (const path of ["", "/state", "/traces/1"])
      assert.equal((await api.admin(`GET /console${path}`, { headers: keyOf("ann") })).status, 200);
  });
});

describe("admin.roles", () => {
  const admin = { listen: "127.0.0.1:0", roles: ["ops"] };

  it("keeps other callers from all that only the admin listener shows", async () => {
    const auth = { apiKeys: [keyAccount("ann", "clerk"), keyAccount("olga", "ops")] };
    const api = await watchedShop({ config: { auth, admin } });
    await api("GET /echo?text=private", { headers: { ...keyOf("ann"), "x-request-id": "one" } });
    for (const path of "console console/state console/traces/1 traces traces/one metrics migration".split(" ")) {
      const answers = await Promise.all(
        ["olga", "ann", "nobody"].map((name) => api.admin(`GET /${path}`, { headers: keyOf(name) })),
      );
      assert.deepEqual(
        answers.map(({ status }) => status),
        [200, 403, 401],
        path,
      );
      assert.doesNotMatch(answers[1].text, /private|data-signed-in/);
    }
    assert.equal((await api.admin("GET /health/ready")).status, 200);
  });

  it("does not load without auth", () =>
    assert.rejects(watchedShop({ config: { admin } }), /roles need a way to sign in/));
});
