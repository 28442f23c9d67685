import type { NtlmAccount } from "../../../mapping/format.js";
import type { ContextOptions, Protection, SecurityContext } from "../context.js";
import { authenticate, negotiateMessage } from "./messages.js";
import { Sealing } from "./sealing.js";

/** One NTLMv2 sign-in. */
export class NtlmContext implements SecurityContext {
  isComplete = false;
  protection: Protection = "none";
  private keys?: { readonly out: Sealing; readonly in: Sealing };

  constructor(
    private readonly account: NtlmAccount,
    private readonly options: ContextOptions,
  ) {}

  async step(token: Buffer | undefined): Promise<Buffer> {
    if (!token) return negotiateMessage(this.options.protection);
    const { message, sessionKey, protection, exchangesKey } = authenticate(token, this.account, this.options);
    const mode = { seals: protection === "seal", exchangesKey };
    this.keys = {
      out: new Sealing(sessionKey, "client-to-server", mode),
      in: new Sealing(sessionKey, "server-to-client", mode),
    };
    this.protection = protection;
    this.isComplete = true;
    return message;
  }

  wrap(message: Buffer): Buffer {
    return this.sealing("out").wrap(message);
  }

  unwrap(token: Buffer): Buffer {
    return this.sealing("in").unwrap(token);
  }

  close(): void {
    this.keys = undefined;
  }

  private sealing(direction: "in" | "out"): Sealing {
    if (!this.keys) throw new Error("the NTLM session has no keys");
    return this.keys[direction];
  }
}
