import assert from "node:assert/strict";
import { migratingShop, restService, shadowed } from "../migration/helpers.js";
import { openPage } from "../support/browser.js";
import { inEnvelope } from "../support/contracts.js";
import { startRedis } from "../support/redis.js";

const SOAP = { path: "/Shop.svc", operations: "all" };
const OLD_CALL = { body: inEnvelope('<Echo xmlns="urn:shop"></Echo>'), headers: { "content-type": "text/xml" } };

describe("/migration with Redis", () => {
  it("adds up the replicas' counts, and keeps them when a replica stops", async () => {
    const [redis, rest] = [await startRedis(), await restService()];
    const routes = { "GET /echo": { operation: "Echo", successor: { url: rest.url, shadow: true } } };
    const replica = () => migratingShop({ config: { redis: redis.url }, mapping: { routes, soap: SOAP } });
    const replicas = [await replica(), await replica()];
    for (const api of replicas) await Promise.all([api("GET /echo?text=old"), api("POST /Shop.svc", OLD_CALL)]);
    for (const api of replicas) await api.counted("compared", 2);
    await replicas[0]("POST /Shop.svc", OLD_CALL);
    for (const api of replicas) await api.gateway.close();

    const {
      routes: [route],
      soap,
    } = await (await replica()).report();
    assert.deepEqual(
      [route.legacy, route.differences, soap],
      [2, [{ pointer: "/text", count: 2 }], [{ operation: "Echo", calls: 3 }]],
    );
  });
});

describe("/migration in Chromium", () => {
  const rowsOf = async (page) =>
    (await page.locator("tbody tr").allInnerTexts()).map((row) =>
      row
        .replace(/[\d.,]+ m?s\b/g, "TIME")
        .replace(/\s+/g, " ")
        .trim(),
    );

  it("shows each route's stage, share, match rate and differences, and the SOAP calls", async () => {
    const { url } = await restService();
    const route = (successor) => ({ operation: "Echo", successor: { url, ...successor } });
    const routes = {
      "GET /a": route({ shadow: true }),
      "GET /b": "Echo",
      "GET /c": route({ percent: 100 }),
      "GET /d": route({ percent: 25 }),
    };
    const api = await migratingShop({ mapping: { routes, soap: SOAP } });
    for (const path of ["/a?text=new", "/a?text=old", "/c"]) await api(`GET ${path}`);
    await api("POST /Shop.svc", OLD_CALL);
    await api.counted("compared", 2);

    const { page, requested, errors } = await openPage(`${api.admin.url}/migration`);
    const side = (calls) => `0% errors 0 of ${calls} median TIME 95th TIME`;
    assert.deepEqual(await rowsOf(page), [
      `GET /a Echo Shadow 0% 0 of 2 ${side("2 calls")} ${side("2 calls")} 50% 1 of 2 /text × 1`,
      "GET /d Echo Split 25% – – – – –",
      `GET /c Echo Moved 100% 1 of 1 – ${side("1 call")} – –`,
      "GET /b Echo SOAP – – – – –",
      "Echo shop 1",
    ]);
    assert.deepEqual([requested, errors], [[`${api.admin.url}/migration`], []]);
  });

  it("shows hostile text in a pointer as text", async () => {
    const key = `"><img src=x onerror=alert(1)>&amp;`;
    const api = await shadowed({ [key]: 1 });
    await api("GET /echo");
    await api.counted("compared", 1);
    const { page, errors } = await openPage(`${api.admin.url}/migration`);
    assert.ok((await page.locator("code").allInnerTexts()).includes(`/${key}`));
    assert.deepEqual([await page.locator("img").count(), errors], [0, []]);
  });
});
