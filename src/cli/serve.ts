import { setFlagsFromString } from "node:v8";
import { type Gateway, startGateway } from "../create-gateway.js";
import type { Address } from "../mapping/config.js";
import { type Log, errorFields } from "../telemetry/log.js";
import { closeOnSignal } from "./signals.js";
import { type TargetOptions, configFor } from "./target.js";

export async function serve(target: string | undefined, options: TargetOptions & Partial<Address>): Promise<void> {
  leaveWebAssemblyUnoptimised();
  const { gateway, log } = await startGateway(configFor(target, options));
  outliveStrayErrors(log);
  const { url } = await listenUntilSignal(gateway, options);
  console.log(`rinse is listening on ${url}`);
}

/** What a hook leaves running can fail after its request has ended, and Node would then end every other request too. */
function outliveStrayErrors(log: Log): void {
  // Unhandled rejections come here as well.
  process.on("uncaughtException", (error) => log.error(errorFields(error), "Nothing caught an error; check the hooks"));
}

/** undici parses HTTP in WebAssembly. Node 20 takes some 35 MB to optimise that, and a request gets no cheaper. */
function leaveWebAssemblyUnoptimised(): void {
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
}

/** `after` runs once the gateway has closed, also when it could not listen. */
export async function listenUntilSignal(
  gateway: Gateway,
  { host, port }: Partial<Address>,
  after?: () => Promise<void>,
): ReturnType<Gateway["listen"]> {
  const close = (): Promise<void> => gateway.close().then(after);
  try {
    const urls = await gateway.listen({ host, port });
    closeOnSignal(close);
    process.on("SIGHUP", () => void gateway.reload());
    return urls;
  } catch (error) {
    await close();
    throw error;
  }
}
