import { accessSync, constants } from "node:fs";
import type { Port } from "../contract/model.js";
import { messageOf } from "../errors.js";
import { gssapiLibrary } from "../gssapi-library.js";
import type { Setting } from "./files/setting.js";
import type { BackendAuth, KerberosAccount } from "./format.js";

export function readKerberos(setting: Setting<KerberosAccount>): KerberosAccount {
  const [user, password, keytab] = [setting.get("user"), setting.get("password"), setting.get("keytab")];
  if (password && keytab) keytab.keyError("use either password or keytab");
  else if (user && !password && !keytab)
    user.error("needs a password or a keytab; with no user, the process's ticket is used");
  else if (!user) (password ?? keytab)?.keyError("needs a user, such as alice@EXAMPLE.ORG");
  const path = keytab && keytab.file.resolve(keytab.value);
  try {
    if (path) accessSync(path, constants.R_OK);
  } catch {
    keytab?.error(`cannot read ${keytab.value}; check its path and permissions`);
  }
  try {
    gssapiLibrary();
  } catch (error) {
    setting.keyError(messageOf(error));
  }
  return { ...setting.value, keytab: path };
}

/** The port's identity is the service's name for Kerberos, unless the mapping gives one. */
export function withIdentity(auth: BackendAuth | undefined, { identity }: Port): BackendAuth | undefined {
  return auth?.kerberos ? { ...auth, kerberos: { ...auth.kerberos, spn: auth.kerberos.spn ?? identity } } : auth;
}
