import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { rinse, startRinse } from "../support/cli.js";
import { eventually } from "../support/http.js";
import { RELEASES, deploy, essenceOf } from "./deployment.js";
import { interfaceOf, routesOf } from "./interface.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

for (const release of RELEASES)
  describe(`release ${release.name}`, () => {
    it("has no export, command or flag that this build lacks", async () => {
      const now = await interfaceOf(ROOT, rinse);
      assert.deepEqual(
        release.read("interface.json").filter((entry) => !now.includes(entry)),
        [],
      );
    });

    it("has files that pass the check, and give the same routes, mapped and inferred", async () => {
      const deployment = await deploy(release);
      const [check, mapped, inferred] = await Promise.all([
        rinse(["check"], deployment),
        routesOf(rinse, [], deployment),
        routesOf(rinse, ["wsdl/library.wsdl"], deployment),
      ]);
      assert.equal(check.code, 0, check.stdout + check.stderr);
      assert.deepEqual({ mapped, inferred }, release.read("routes.json"));
    });

    it("has callers who sign in as before, and get the same answers", async () => {
      const demo = await startRinse(["demo"]);
      const libraryUrl = await eventually(() => /SOAP service +(\S+)\?wsdl/.exec(demo.run.stdout)[1]);
      const deployment = await deploy(release, { libraryUrl });
      const clients = deployment.clientsFor((await startRinse(["serve"], deployment)).url);
      for (const { caller, line, options, response } of release.read("answers.json"))
        assert.deepEqual(essenceOf(await clients[caller](line, options)), response, line);
    });
  });
