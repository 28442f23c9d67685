import { migratingShop } from "../migration/helpers.js";
import { faultOf } from "../support/contracts.js";

/** Echoes, but for a text that holds "fail". */
const answer = ({ members }) => (members.includes("fail") ? faultOf("e:Server", "The shelf fell over.") : members);

/** A shop with an admin listener and traces. `state()` reads what the console shows. */
export async function watchedShop({ config, ...options } = {}) {
  const api = await migratingShop({ answer, ...options, config: { trace: { keep: 20 }, ...config } });
  return Object.assign(api, { state: async () => (await api.admin("GET /console/state")).json });
}
