import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterTest, tempFolder } from "./cleanup.js";
import { eventually, unusedPort } from "./http.js";

/** A realm on loopback with alice and HTTP/127.0.0.1. This process uses it, and no other, until the test ends. */
export async function startKdc() {
  const address = `127.0.0.1:${await unusedPort()}`;
  const folder = tempFolder({});
  const file = (name) => join(folder, name);
  writeFileSync(
    file("krb5.conf"),
    `[libdefaults]
default_realm = SHOP.TEST
dns_lookup_kdc = false
dns_lookup_realm = false
dns_canonicalize_hostname = false
rdns = false
[realms]
SHOP.TEST = {
  kdc = ${address}
  kdc_listen = ${address}
  kdc_tcp_listen = ${address}
  database_name = ${file("principals")}
  key_stash_file = ${file("stash")}
}
`,
  );
  writeFileSync(file("kdc.conf"), `[logging]\nkdc = FILE:${file("kdc.log")}\n`);
  const settings = {
    KRB5_CONFIG: file("krb5.conf"),
    KRB5_KDC_PROFILE: file("kdc.conf"),
    KRB5CCNAME: `FILE:${file("tickets")}`,
    KRB5RCACHETYPE: "none",
  };
  Object.assign(process.env, settings);
  afterTest(() => Object.keys(settings).forEach((name) => delete process.env[name]));
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const run = (command, ...values) => execFileSync(command, values, { env, stdio: "pipe" });
  run("kdb5_util", "create", "-s", "-P", "master");
  run("kadmin.local", "addprinc", "+requires_preauth", "-pw", "secret", "alice");
  run("kadmin.local", "addprinc", "-randkey", "HTTP/127.0.0.1");
  run("kadmin.local", "ktadd", "-norandkey", "-k", file("alice.keytab"), "alice");
  run("kadmin.local", "ktadd", "-k", file("service.keytab"), "HTTP/127.0.0.1");
  chmodSync(folder, 0o755);
  chmodSync(file("service.keytab"), 0o644);
  const child = spawn("setpriv", ["--pdeathsig", "KILL", "krb5kdc", "-n"], { env, stdio: "ignore" });
  const closed = once(child, "close");
  afterTest(() => child.kill("SIGKILL") && closed);
  await eventually(async () => run("kinit", "-k", "-t", file("alice.keytab"), "alice"));
  return { file, child, admin: (...values) => run("kadmin.local", ...values) };
}
