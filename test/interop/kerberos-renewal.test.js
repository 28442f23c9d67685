import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { afterTest } from "../support/cleanup.js";
import { shop } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { startKdc } from "../support/kdc.js";

const HOUR = 3_600_000;

/** Moves the gateway's clock, but not the library's or the KDC's. */
function age(ms) {
  const { now } = Date;
  Date.now = () => now() + ms;
  afterTest(() => void (Date.now = now));
}

for (const key of ["password", "keytab"]) {
  describe(`a ten-hour Kerberos ticket from a ${key}`, () => {
    async function signedIn() {
      const kdc = await startKdc();
      kdc.admin("modprinc", "-maxlife", "10 hours", "alice");
      const kerberos = { user: "alice", [key]: key === "keytab" ? kdc.file("alice.keytab") : "secret" };
      const api = await shop({ mapping: { backend: { auth: { kerberos } } } });
      const write = () => api("POST /echo", { body: {} });
      const works = async () => assert.equal((await write()).status, 200);
      const logged = (pattern) => readFileSync(kdc.file("kdc.log"), "utf8").match(pattern)?.length ?? 0;
      await works();
      return { kdc, write, works, logged };
    }

    it("is replaced before it runs out", async () => {
      const { works, logged } = await signedIn();
      const issued = logged(/AS_REQ.*ISSUE/g);
      age(8 * HOUR);
      await works();
      await eventually(async () => assert.equal(logged(/AS_REQ.*ISSUE/g), issued + 1));
      await works();
    });

    it("serves on while the KDC is down, and then says so", async () => {
      const { kdc, write, works } = await signedIn();
      kdc.child.kill("SIGKILL");
      age(8 * HOUR);
      for (let round = 0; round < 3; round++) await works();
      age(2 * HOUR);
      problemIn(await write(), 502, /cannot sign in with Kerberos/);
    });

    it("serves on while the KDC is silent", async () => {
      const { kdc, works } = await signedIn();
      kdc.child.kill("SIGSTOP");
      age(8 * HOUR);
      for (let round = 0; round < 3; round++) await works();
      kdc.child.kill("SIGCONT");
    });

    it("serves on after the key has changed, and then names the refusal without locking the account", async () => {
      const { kdc, write, works, logged } = await signedIn();
      kdc.admin("cpw", "-pw", "changed", "alice");
      age(8 * HOUR);
      for (let round = 0; round < 3; round++) await works();
      await eventually(async () => assert.equal(logged(/PREAUTH_FAILED/g), 1));
      age(2 * HOUR);
      for (let round = 0; round < 6; round++) problemIn(await write(), 502, /KDC refused the gateway's credentials/);
      assert.ok(logged(/PREAUTH_FAILED/g) <= 2);
    });
  });
}
