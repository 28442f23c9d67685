import assert from "node:assert/strict";
import { RELEASES, deploy, essenceOf } from "../released/deployment.js";
import { restore } from "../released/redis-dump.js";
import { startRinseApart } from "../support/cli.js";
import { problemIn } from "../support/http.js";
import { startRedis } from "../support/redis.js";
import { UNKNOWN, endOf } from "../support/resilience.js";

for (const release of RELEASES)
  describe(`the Redis state of release ${release.name}`, () => {
    const { answered, unanswered, finished, started, waiting, cached, counts } = release.read("state.json");

    /** This build on that state. `sent()` gives what the service got, apart from the job that was waiting. */
    async function upgraded(age) {
      const redis = await startRedis();
      await restore(redis.url, release.read("redis.json"), age);
      const deployment = await deploy(release, { redisUrl: redis.url });
      const clients = deployment.clientsFor((await startRinseApart(["serve"], deployment)).url);
      const all = () => deployment.service.calls.map(({ members }) => members);
      const repeat = ({ caller, line, options }) => clients[caller](line, options);
      return { ...clients, repeat, all, sent: () => all().filter((members) => !members.includes("waiting")) };
    }

    it("replays each kind of caller's answers, and still notices another request under a key", async () => {
      const { repeat, sent } = await upgraded();
      for (const request of answered) {
        const response = await repeat(request);
        assert.deepEqual([essenceOf(response), response.headers["idempotent-replayed"]], [request.response, "true"]);
        problemIn(await repeat({ ...request, options: { ...request.options, body: { text: "other" } } }), 422);
      }
      assert.deepEqual(sent(), []);
    });

    for (const [when, age, status, detail] of [
      ["at once", 0, 409, /still running/],
      ["an hour later", 3_600_000, 504, UNKNOWN],
    ])
      it(`answers ${status} ${when} for a key that had no answer`, async () => {
        const { repeat, sent } = await upgraded(age);
        problemIn(await repeat(unanswered), status, detail);
        assert.deepEqual(sent(), []);
      });

    it("shows finished jobs to their creators only", async () => {
      const { repeat } = await upgraded();
      for (const request of finished) {
        assert.deepEqual(essenceOf(await repeat(request)), request.response);
        problemIn(await repeat({ ...request, caller: request.caller === "key" ? "basic" : "key" }), 404);
      }
    });

    it("runs the job that was waiting, and not the one that had started", async () => {
      const { key, all } = await upgraded();
      assert.deepEqual(await endOf(key, waiting), {
        state: "done",
        status: 200,
        result: { text: "waiting", amount: 12.5 },
      });
      const { state, result } = await endOf(key, started);
      assert.match(result.detail, UNKNOWN);
      assert.deepEqual([state, all()], ["failed", ["<Text>waiting</Text>"]]);
    });

    it("keeps the migration counts, and caches beside the old entries", async () => {
      const { admin, key, repeat, sent } = await upgraded();
      const { routes, soap } = (await admin("GET /migration")).json;
      const shadowed = (all) => all.find(({ compared }) => compared > 0);
      assert.deepEqual([{ ...shadowed(routes), ...shadowed(counts.routes) }, soap], [shadowed(routes), counts.soap]);
      // The waiting job is a write, and clears the cache when it ends.
      await endOf(key, waiting);
      for (let time = 0; time < 2; time++) assert.deepEqual(essenceOf(await repeat(cached)), cached.response);
      assert.deepEqual(sent(), ["<Text>tea</Text>"]);
    });
  });
