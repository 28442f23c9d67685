// Writes the JSON files of a release's folder from what its build does. See README.md.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { mochaHooks } from "../support/cleanup.js";
import { eventually } from "../support/http.js";
import { runNode } from "../support/processes.js";
import { startRedis } from "../support/redis.js";
import { soapCall } from "../support/replies.js";
import { endOf, keyed, received, submit } from "../support/resilience.js";
import { deploy, essenceOf, releaseNamed } from "./deployment.js";
import { interfaceOf, routesOf } from "./interface.js";
import { dump } from "./redis-dump.js";

const [release, root] = [releaseNamed(process.argv[2]), resolve(process.argv[3])];
const save = (file, value) => writeFileSync(join(release.folder, file), `${JSON.stringify(value, null, 2)}\n`);
const CALLERS = ["key", "basic", "token", "certificate"];
const LIBRARY_REQUESTS = [
  ["key", "GET /api/bookshelves/1/books/1"],
  ["basic", "GET /api/bookshelves/1/books?$select=id,title&$top=2"],
  ["token", "GET /api/foo", { headers: { accept: "application/xml" } }],
  ["certificate", "POST /api/products", { body: { name: "Pen" } }],
  ["key", "POST /api/bookshelves", { body: { name: "New" } }],
  ["key", "PATCH /api/bookshelves/1/books/1", { body: { pages: 700 } }],
  ["key", "DELETE /api/bookshelves/1/books/999"],
  ["key", "GET /api/bookshelves/1/books/999", { headers: { "x-request-id": "missing" } }],
];

const MAIN = join(root, "dist/cli/main.js");

async function rinse(args, options) {
  const run = runNode([MAIN, ...args], options);
  assert.equal(await run.closed, 0, run.stderr);
  return run;
}

async function start(args, pattern, options) {
  const run = runNode([MAIN, ...args, "--port", "0"], options);
  const url = await eventually(() => pattern.exec(run.stdout)?.[1] ?? assert.fail(run.stderr));
  return { url, kill: () => run.kill("SIGKILL") && run.closed };
}

async function exchange(clients, [caller, line, options]) {
  return { caller, line, options, response: essenceOf(await clients[caller](line, options)) };
}

async function inTurn(items, use) {
  const results = [];
  for (const item of items) results.push(await use(item));
  return results;
}

/** Leaves every kind of state in Redis, and gives what the callers sent and were told. */
async function leaveState(clients, service) {
  const writes = [
    ...CALLERS.map((caller) => [caller, "POST /shop/orders", keyed("answered", caller)]),
    ["anonymous", "POST /shop/open", keyed("answered", "anonymous")],
    ["key", "POST /shop/orders", keyed("refused", "fault", { "x-request-id": "refused" })],
    ["key", "POST /shop/reports", keyed("accepted", "keyed job")],
  ];
  const answered = await inTurn(writes, (request) => exchange(clients, request));
  const job = async (caller, text) =>
    /\/jobs\/.*/.exec(await submit(clients[caller], { body: { text } }, "POST /shop/reports"))[0];
  const finished = await inTurn([...CALLERS.map((caller) => [caller, caller]), ["key", "fault"]], async (each) => {
    const path = await job(...each);
    await endOf(clients[each[0]], path);
    return exchange(clients, [each[0], `GET ${path}`]);
  });
  const cached = await exchange(clients, ["key", "GET /shop/prices?text=tea"]);
  await clients.key("GET /shop/stock?text=old");
  const countsOf = async () => (await clients.admin("GET /migration")).json;
  await clients.key("POST /Shop.svc", soapCall("Echo"));
  await clients.key(cached.line);

  // The service takes one call at a time, so the second job is still waiting when the gateway dies.
  const calls = service.calls.length;
  const started = await job("key", "hang");
  await received(service, calls + 1);
  const waiting = await job("key", "waiting");
  const unanswered = { caller: "key", line: "POST /shop/orders", options: keyed("unanswered", "never sent") };
  clients.key(unanswered.line, unanswered.options).catch(() => {});
  await eventually(async () => assert.ok((await countsOf()).routes.some(({ compared }) => compared === 1)));
  await eventually(async () => assert.equal((await clients.key(unanswered.line, unanswered.options)).status, 409));
  return { answered, unanswered, finished, started, waiting, cached, counts: await countsOf() };
}

try {
  const [redis, demo] = [await startRedis(), await start(["demo"], /SOAP service +(\S+)\?wsdl/)];
  const deployment = await deploy(release, { redisUrl: redis.url, libraryUrl: demo.url });
  save("interface.json", await interfaceOf(root, rinse));
  save("routes.json", {
    mapped: await routesOf(rinse, [], deployment),
    inferred: await routesOf(rinse, ["wsdl/library.wsdl"], deployment),
  });
  const gateway = await start(["serve"], /listening on (\S+)\n/, deployment);
  const clients = deployment.clientsFor(gateway.url);
  save("answers.json", await inTurn(LIBRARY_REQUESTS, (request) => exchange(clients, request)));
  save("state.json", await leaveState(clients, deployment.service));
  await gateway.kill();
  save("redis.json", await dump(redis.url));
} finally {
  await mochaHooks.afterEach();
}
