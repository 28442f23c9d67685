// Compares rinse with Koa and node-soap, and with a pass-through. Arguments narrow it: `steady`, `routes`, `large`, `limits`, `sign-in`, `start-up`, `docs`.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { FIRST, LARGE, STEADY } from "./cases.js";
import { docs } from "./docs.js";
import { WSDL, largeContract, mappingFor } from "./fixtures.js";
import { limits } from "./limits.js";
import { signIn } from "./sign-in.js";
import { after, fetchOnce, load, percentile } from "./load.js";
import { CONTENDERS, start } from "./processes.js";

const [PROCESSES, ROUNDS, ROUND_MS, WARM_UP_MS, CONNECTIONS] = [3, 5, 1000, 6000, 16];
const contenders = process.env.ONLY?.split(",") ?? Object.keys(CONTENDERS);
const wanted = (part) => process.argv.length < 3 || process.argv.includes(part);

const folder = mkdtempSync(join(tmpdir(), "rinse-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const canned = await start("backend.js", {});
const backend = `${canned.url}/library`;
const config = saved("gateway.yaml", "version: 1\nlimits: { responseBytes: 200mb }\n");
const library = { wsdl: WSDL, backend, config, mapping: saved("library.json", JSON.stringify(mappingFor(backend))) };

/** The median of each figure, then each contender's cost as a multiple of rinse's. */
function report(title, samples) {
  const median = (rounds) =>
    Object.fromEntries(
      Object.keys(rounds[0]).map((key) => [
        key,
        percentile(
          rounds.map((round) => round[key]),
          0.5,
        ),
      ]),
    );
  const own = median(samples.rinse);
  const cells = (rounds) =>
    Object.entries(median(rounds)).map(([key, value]) => [
      key,
      `${+value.toPrecision(3)} (${(value / own[key]).toFixed(2)}x)`,
    ]);
  console.log(`\n${title}`);
  console.table(
    Object.fromEntries(Object.entries(samples).map(([name, rounds]) => [name, Object.fromEntries(cells(rounds))])),
  );
}

/** Contenders take turns within each round, so that a change in the machine's mood hits all alike. */
async function interleaved(rounds, measure, names = contenders) {
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) for (const name of names) samples[name].push(await measure(name, round));
  return samples;
}

/**
 * Two processes of one server can differ by a fifth for as long as they live, so the rounds go over several. The
 * first to start costs a few percent more than the same server started later, so each gets to be first.
 */
async function steady(
  each,
  starters = Object.fromEntries(contenders.map((name) => [name, () => CONTENDERS[name](library)])),
) {
  const names = Object.keys(starters);
  const sets = [];
  while (sets.length < PROCESSES) {
    const order = names.map((_, index) => names[(index + sets.length) % names.length]);
    sets.push(await roundsInNewProcesses(each, Object.fromEntries(order.map((name) => [name, starters[name]]))));
  }
  return Object.fromEntries(names.map((name) => [name, sets.flatMap((samples) => samples[name])]));
}

async function roundsInNewProcesses({ request, check }, starters) {
  const servers = {};
  for (const [name, startServer] of Object.entries(starters)) {
    const server = (servers[name] = await startServer());
    check(name.split(",")[0], Buffer.concat(await fetchOnce(server.url, request)).toString());
    await load(server.url, request, CONNECTIONS, after(WARM_UP_MS));
  }
  const samples = await interleaved(
    ROUNDS,
    async (name) => {
      const [before, started] = [await servers[name].usage(), performance.now()];
      const times = await load(servers[name].url, request, CONNECTIONS, after(ROUND_MS));
      const [seconds, { cpuMs, peakMb }] = [(performance.now() - started) / 1000, await servers[name].usage()];
      return {
        "CPU ms/request": (cpuMs - before.cpuMs) / times.length,
        "requests/s": times.length / seconds,
        "p99 ms": percentile(times, 0.99),
        "peak MB": peakMb,
      };
    },
    Object.keys(servers),
  );
  for (const server of Object.values(servers)) await server.stop();
  return samples;
}

/** A new process each time, because peak memory only rises. First the reply alone, then again with small requests beside it. */
async function large({ request, check }) {
  const small = STEADY["GET 1 book"].request;
  return interleaved(3, async (name, round) => {
    const server = await CONTENDERS[name](library);
    await fetchOnce(server.url, small);
    const idle = await server.usage();
    const started = performance.now();
    const pieces = await fetchOnce(server.url, request);
    const [ms, { cpuMs, peakMb }] = [performance.now() - started, await server.usage()];
    if (round === 0) check(name, Buffer.concat(pieces).toString());
    let isOver = false;
    const beside = load(server.url, small, 1, () => isOver);
    await fetchOnce(server.url, request).finally(() => (isOver = true));
    const times = await beside;
    await server.stop();
    return {
      "CPU ms": cpuMs - idle.cpuMs,
      ms,
      "idle MB": idle.peakMb,
      "peak MB": peakMb,
      "p99 beside, ms": percentile(times, 0.99),
      "worst beside, ms": percentile(times, 1),
    };
  });
}

/** The same route alone, and as the last of 1,500. */
function routes() {
  const serving = (count) => {
    const mapping = mappingFor(backend);
    const [[line, operation]] = Object.entries(mapping.routes);
    const others = Array.from({ length: count - 1 }, (_, index) => [
      line.replace("shelves", `shelves${index}`),
      operation,
    ]);
    const file = saved(
      `routes${count}.json`,
      JSON.stringify({ ...mapping, routes: Object.fromEntries([...others, [line, operation]]) }),
    );
    return () => CONTENDERS.rinse({ ...library, mapping: file });
  };
  return steady(STEADY["GET 1 book"], { rinse: serving(1), "rinse, 1,500 routes": serving(1500) });
}

async function startUp() {
  const wsdl = saved("things.wsdl", largeContract(1500, backend));
  return interleaved(3, async (name) => {
    const started = performance.now();
    const server = await CONTENDERS[name]({ wsdl, backend, config, mapping: wsdl });
    FIRST.check(name, Buffer.concat(await fetchOnce(server.url, FIRST.request)).toString());
    const [ms, { cpuMs, peakMb }] = [performance.now() - started, await server.usage()];
    await server.stop();
    return { "ms to the first answer": ms, "CPU ms": cpuMs, "peak MB": peakMb };
  });
}

console.log(
  `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}. Medians; in brackets, as a multiple of rinse's.`,
);
const isChosen = ([title]) => title.includes(process.env.CASE ?? "");
if (wanted("steady"))
  for (const [title, each] of Object.entries(STEADY).filter(isChosen)) report(title, await steady(each));
if (wanted("routes")) report("GET 1 book among other routes", await routes());
if (wanted("limits")) await limits(saved, isChosen);
if (wanted("sign-in")) await signIn(saved);
if (wanted("large"))
  for (const [title, each] of Object.entries(LARGE).filter(isChosen)) report(title, await large(each));
if (wanted("start-up")) report("Start-up on 1,500 operations", await startUp());
if (wanted("docs")) await docs(saved);
await canned.stop();
