import type { BackendSettings } from "../../mapping/backend.js";
import { KerberosTickets } from "./kerberos/account.js";
import { NtlmContext } from "./ntlm/context.js";
import type { WindowsAccount } from "./context.js";

export function windowsAccountFor({ auth }: BackendSettings): WindowsAccount | undefined {
  if (auth?.kerberos) return new KerberosTickets(auth.kerberos);
  const ntlm = auth?.ntlm;
  return ntlm && { begin: async (options) => new NtlmContext(ntlm, options), close: () => {} };
}
