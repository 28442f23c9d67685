import assert from "node:assert/strict";
import { parse } from "yaml";
import { startLibraryService } from "../../dist/demo/library/service.js";
import { startOrderService } from "../../dist/demo/orders/service.js";
import { afterTest } from "../support/cleanup.js";
import { curl } from "../support/curl.js";
import { serveFiles } from "../support/gateway.js";
import { unusedPort } from "../support/http.js";
import { blocksIn, pageAt, stepsIn } from "../support/manual.js";

const CONTRACTS = Object.fromEntries(
  ["library.wsdl", "orders.wsdl", "stock-report.xsd"].map((name) => [`wsdl/${name}`, pageAt(`wsdl/${name}`)]),
);
const RECIPES = [pageAt("README.md").split(/^## /m)[0], ...pageAt("docs/recipes.md").split(/^## /m).slice(1)];

describe("the README and the recipes", () => {
  for (const recipe of RECIPES) {
    it(`get the answers that they show: ${recipe.split("\n")[0]}`, async () => {
      const service = await (recipe.includes("ORDERS_URL") ? startOrderService() : startLibraryService());
      afterTest(service.close);
      const blocks = blocksIn(recipe);
      const settings = blocks.find(({ file }) => file === "gateway.yaml")?.code.replace(":9090", ":0");
      const mapping = blocks
        .find(({ language, file }) => language === "yaml" && !file)
        .code.replace(/\$\{\w+_URL\}/, service.url)
        .replace(":8092", `:${await unusedPort()}`);
      const api = await serveFiles({ ...CONTRACTS, "recipe.yaml": mapping }, settings && parse(settings));
      for (const { command, prints } of stepsIn(blocks.find(({ language }) => language === "console").code)) {
        const { output } = await curl(api, command);
        assert.match(output.replaceAll(api.url, "http://127.0.0.1:8080"), prints);
      }
    });
  }
});
