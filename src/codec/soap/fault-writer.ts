import type { SoapVersion } from "../../contract/model.js";
import { escapeText } from "../../xml/escape.js";
import { envelopeText } from "./envelope.js";

export const SOAP_TYPES: Record<SoapVersion, string> = {
  "1.1": "text/xml; charset=utf-8",
  "1.2": "application/soap+xml; charset=utf-8",
};

/** A fault that blames the caller or the receiver. `detail` is an element as XML. */
export function faultText(version: SoapVersion, blame: "caller" | "receiver", reason: string, detail?: string): string {
  const text = escapeText(reason.replace(/\p{Cc}/gu, " "));
  const content =
    version === "1.1"
      ? `<faultcode>s:${blame === "caller" ? "Client" : "Server"}</faultcode><faultstring>${text}</faultstring>`
      : `<s:Code><s:Value>s:${blame === "caller" ? "Sender" : "Receiver"}</s:Value></s:Code><s:Reason><s:Text xml:lang="en">${text}</s:Text></s:Reason>`;
  const holder = version === "1.1" ? "detail" : "s:Detail";
  const body = `<s:Fault>${content}${detail ? `<${holder}>${detail}</${holder}>` : ""}</s:Fault>`;
  return envelopeText({ version, attributes: "", headers: "", body });
}
