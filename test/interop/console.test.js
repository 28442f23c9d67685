import assert from "node:assert/strict";
import { watchedShop } from "../console/helpers.js";
import { openPage } from "../support/browser.js";
import { eventually, recordingServer } from "../support/http.js";
import { PENS, pens } from "../support/pens.js";
import { startRedis } from "../support/redis.js";
import { keyAccount, keyOf } from "../support/security.js";

const rowsOf = (page, section) => page.locator(`#${section} tbody tr`);
const paneText = (page, name) => page.getByRole("region", { name }).innerText();

describe("/console in Chromium", () => {
  it("leads from a problem to the failed call's SOAP, and shows callers' markup as text", async () => {
    const api = await watchedShop();
    const markup = `fail <img src=x onerror=alert(1)></pre><script>alert(2)</script>`;
    await api("POST /echo", { body: { text: markup }, headers: { "user-agent": markup } });
    await api("POST /echo", { body: { text: "fine" } });
    await api("GET /echo?text=<img/src=x>");

    const { page, requested, errors } = await openPage(`${api.admin.url}/console`);
    assert.match(await page.locator("#problems").innerText(), /POST \/echo failed 1 of 2 requests/);
    assert.match(await rowsOf(page, "exchanges").first().innerText(), /text=<img\/src=x>/);
    assert.equal(await page.locator("img").count(), 0);
    await page.getByRole("button", { name: "See the failures" }).click();
    assert.equal(await rowsOf(page, "exchanges").count(), 1);
    await rowsOf(page, "exchanges").click();
    assert.ok((await paneText(page, "REST in")).includes(markup));
    assert.match(await paneText(page, "SOAP out"), /Text>fail &lt;img src=x/);
    assert.match(await paneText(page, "SOAP in"), /<faultstring>The shelf fell over\.</);
    assert.match(await paneText(page, "REST out"), /"status": 502/);
    assert.deepEqual([await page.locator("img, #console script").count(), errors], [0, []]);
    assert.deepEqual(
      requested.filter((url) => !url.startsWith(`${api.admin.url}/console`)),
      [],
    );
  });

  it("keeps the search, the focus, the scrolling and the open exchange while it refreshes", async () => {
    const routes = Object.fromEntries([...Array(1500).keys()].map((index) => [`GET /r${index}`, "Echo"]));
    const api = await watchedShop({ mapping: { routes }, config: { trace: { keep: 1 } } });
    const { page, errors } = await openPage(`${api.admin.url}/console`);
    const refreshWith = async (path) => {
      await api(`GET ${path}`);
      await rowsOf(page, "exchanges").filter({ hasText: path }).waitFor();
    };
    await page.getByLabel("Search routes").pressSequentially("r14");
    await page.evaluate("scrollTo(0, 200)");
    await refreshWith("/r1499?text=first");
    assert.equal(await page.evaluate("scrollY"), 200);
    await page.keyboard.type("99");
    assert.match(await rowsOf(page, "routes").innerText(), /GET \/r1499.*1 in all/s);

    await rowsOf(page, "exchanges").click();
    await page.locator(".soap-out summary").click();
    await refreshWith("/r7?text=second");
    assert.match(await paneText(page, "SOAP out"), /content-type.*Text>first</is);
    await page.keyboard.press("Escape");
    await page.getByRole("button", { name: "Pause" }).click();
    assert.deepEqual([await page.locator("dialog[open]").count(), errors], [0, []]);
  });

  it("shows each of a request's calls, and a request that made none", async () => {
    const login = { operation: "Login", input: { user: "bob", password: "pw-123456" } };
    const mapping = { routes: { "GET /pens/{id}": "Get" }, backend: { login, input: { ticket: "$login" } } };
    const api = await watchedShop({ contract: PENS, answer: pens, mapping });
    for (const id of ["1", "none"]) await api(`GET /pens/${id}`);
    const { page } = await openPage(`${api.admin.url}/console`);
    await rowsOf(page, "exchanges").first().click();
    assert.match(await paneText(page, "SOAP out"), /No service was called/);
    await page.getByRole("button", { name: "Close" }).click();
    await rowsOf(page, "exchanges").last().click();
    assert.match(await paneText(page, "SOAP out"), /Id>1</);
    await page.getByRole("button", { name: "1. Login" }).click();
    assert.match(await paneText(page, "SOAP out"), /Password>\[redacted/);
  });

  it("asks for a key under a proxy's prefix, says how to turn traces on, and says when it is out of date", async () => {
    const auth = { apiKeys: [keyAccount("ann", "ops"), keyAccount("bo")] };
    const api = await watchedShop({
      config: { trace: undefined, auth, admin: { listen: "127.0.0.1:0", roles: ["ops"] } },
    });
    const proxy = await recordingServer(async ({ url, headers }, response) => {
      if (!url.startsWith("/ops/")) return response.writeHead(404).end();
      const reply = await api.admin(`GET ${url.slice("/ops".length)}`, { headers });
      response.writeHead(reply.status, reply.headers).end(reply.bytes);
    });
    const { page } = await openPage(`${proxy.url}/ops/console`);
    const signInAs = async (name) => {
      await page.getByLabel("API key or bearer token").fill(keyOf(name)["x-api-key"]);
      await page.keyboard.press("Enter");
    };
    await signInAs("nobody");
    await page.locator("output", { hasText: /key/ }).waitFor();
    await signInAs("bo");
    await page.locator("output", { hasText: /none of the roles/ }).waitFor();
    await signInAs("ann");
    assert.match(await page.locator("#exchanges").innerText(), /add trace: \{ keep: 100 \} to gateway\.yaml/);
    await proxy.stop();
    assert.match(await page.getByRole("alert").innerText(), /The gateway does not answer/);
  });
});

describe("/console with Redis", () => {
  it("says that Redis is away, and shows the rest", async () => {
    const redis = await startRedis();
    const api = await watchedShop({ config: { redis: redis.url } });
    await redis.kill();
    await eventually(async () => {
      const { problems, migration, routes } = await api.state();
      assert.deepEqual([problems[0].title, migration, routes.length], ["Redis cannot be reached", undefined, 2]);
    });
  });
});
