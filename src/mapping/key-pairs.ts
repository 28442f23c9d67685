import { X509Certificate, createPrivateKey } from "node:crypto";
import { type Setting, pemOf } from "./files/setting.js";

/** PEM texts. */
export interface KeyPair {
  readonly cert?: string;
  readonly key?: string;
}

/** Reads a certificate and its key, and reports at load what would otherwise fail every handshake. */
export function readKeyPair(setting: Setting<{ cert?: string; key?: string }> | undefined): KeyPair {
  const [cert, key] = [pemOf(setting?.get("cert")), pemOf(setting?.get("key"))];
  if (!setting || !cert || !key) return {};
  let certificate: X509Certificate | undefined;
  try {
    certificate = new X509Certificate(cert);
    if (setting.path.at(-1) === "signature" && certificate.publicKey.asymmetricKeyType !== "rsa")
      setting.get("cert")?.error("a WS-Security signature needs a certificate with an RSA key");
    else if (certificate.checkPrivateKey(createPrivateKey(key))) return { cert, key };
    else
      setting
        .get("key")
        ?.error("this key does not belong to the certificate; name the private key that goes with cert");
  } catch {
    if (certificate)
      setting
        .get("key")
        ?.error("this is not a private key that can be read; one with a passphrase must be saved without it");
    else setting.get("cert")?.error("this is not a certificate that can be read");
  }
  return {};
}
