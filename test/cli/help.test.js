import assert from "node:assert/strict";
import { rinse } from "../support/cli.js";

describe("rinse --help", () => {
  it("lists every command, and each has an example", async () => {
    const commands = [
      ...(await rinse(["--help"])).stdout.split("Commands:")[1].matchAll(/^ {2}(?!help|rinse)(\w+)/gm),
    ].map(([, name]) => name);
    assert.deepEqual(commands.toSorted(), [
      "call",
      "check",
      "demo",
      "diff",
      "hash",
      "init",
      "mock",
      "openapi",
      "routes",
      "serve",
    ]);
    for (const name of commands)
      assert.match((await rinse([name, "--help"])).stdout, new RegExp(`Example:\\n {2}rinse ${name}`));
  });
});
