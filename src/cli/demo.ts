import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createGateway } from "../create-gateway.js";
import { startLibraryService } from "../demo/library/service.js";
import { startOrderService } from "../demo/orders/service.js";
import { shortPath } from "../mapping/files/problems.js";
import { listenUntilSignal } from "./serve.js";

const MAPPINGS = fileURLToPath(new URL("../../mappings", import.meta.url));

export async function demo({ port }: { port: number }): Promise<void> {
  const [library, orders] = await Promise.all([startLibraryService(), startOrderService()]);
  const closeServices = async (): Promise<void> => void (await Promise.all([library.close(), orders.close()]));
  process.env.LIBRARY_URL = library.url;
  process.env.ORDERS_URL = orders.url;
  // The admin listener takes a free port, so that two demos can run side by side.
  const options = { mappings: MAPPINGS, admin: { listen: "127.0.0.1:0" }, trace: { keep: 100 } };
  const gateway = await createGateway(options).catch(async (error: unknown) => {
    await closeServices();
    throw error;
  });
  const { url, adminUrl } = await listenUntilSignal(gateway, { port }, closeServices);
  console.log(`rinse is listening on ${url}

  The API            ${url}/docs
  The console        ${adminUrl}/console
  The SOAP service   ${library.url}?wsdl
  The mapping        ${shortPath(join(MAPPINGS, "library.yaml"))}

Try:

  curl ${url}/api/bookshelves/1/books/1
  curl ${url}/api/products -H 'Content-Type: application/json' -d '{"name":"Pen"}'
  curl '${url}/api/books?title=moby'
  curl ${url}/api/bookshelves/1/books/999

An order system has a login, errors inside its results, wrapped ids and XML in a string. Its mapping hides all that.

  Its contract       ${orders.url}?wsdl
  Its mapping        ${shortPath(join(MAPPINGS, "orders.yaml"))}

Try:

  curl -i '${url}/erp/orders?limit=2'
  curl ${url}/erp/customers/C1
  curl ${url}/erp/orders -H 'Content-Type: application/json' -d '{"customer":{"id":"C1"},"lines":[{"item":"INK","quantity":9}]}'
  curl ${url}/erp/stock
`);
}
