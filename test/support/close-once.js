// Uses a gateway, closes it when standard input ends, and prints what still keeps the process alive then.
// `listeners` are those that loading and using it have added to the process.
import { setTimeout as delay } from "node:timers/promises";
import { clientFor } from "./http.js";

const listenersNow = () => process.eventNames().map((name) => String(name) + process.listenerCount(name));
const before = listenersNow();
const { createGateway } = await import("rinse-gateway");
const gateway = await createGateway({ log: { level: "silent" }, ...JSON.parse(process.argv[2]) });
const api = clientFor((await gateway.listen({ port: 0 })).url);
const statuses = [];
for (const line of ["GET /health", "GET /cached", "POST /later", "GET /echo?text=last"])
  statuses.push((await api(line)).status);
const listeners = listenersNow().filter((each) => !before.includes(each));
await process.stdin.toArray();
await gateway.close();
// Sockets take a turn of the event loop to go. Pipes are this script's own.
await delay(50);
const left = process.getActiveResourcesInfo().filter((kind) => !/Pipe|Shutdown/.test(kind));
console.log(JSON.stringify({ statuses, left, listeners }));
