import assert from "node:assert/strict";
import { dirname } from "node:path";
import { describeContracts } from "rinse-gateway/testing";
import { startLibraryService } from "../../dist/demo/library/service.js";
import { startOrderService } from "../../dist/demo/orders/service.js";
import { DEMO_MAPPING } from "../support/contracts.js";

describe("the demo's examples", () => {
  let library, orders;
  before(async () => {
    [library, orders] = await Promise.all([startLibraryService(), startOrderService()]);
    Object.assign(process.env, { LIBRARY_URL: library.url, ORDERS_URL: orders.url });
  });
  after(() => {
    delete process.env.LIBRARY_URL;
    delete process.env.ORDERS_URL;
    return Promise.all([library.close(), orders.close()]);
  });

  describeContracts({ mappings: dirname(DEMO_MAPPING) });
  describeContracts({ mappings: dirname(DEMO_MAPPING), mock: true });
});

describe("the demo's examples, with no service", () => {
  afterEach(function () {
    assert.ok(!this.currentTest.isPending(), `${this.currentTest.title} has no recording`);
  });

  describeContracts({ mappings: dirname(DEMO_MAPPING), replay: true });
});
