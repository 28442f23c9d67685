import { constants } from "node:crypto";
import { type ConnectionOptions, DEFAULT_CIPHERS, rootCertificates } from "node:tls";
import type { Connection } from "../mapping/backend.js";

/** What servers from before TLS 1.2 need besides their version. Every cipher still encrypts and authenticates. */
const OF_OLD_SERVERS: ConnectionOptions = {
  ciphers: [
    ...DEFAULT_CIPHERS.split(":").filter((name) => name.startsWith("TLS_")),
    "ALL:!aNULL:!eNULL:!PSK:!SRP:@SECLEVEL=0",
  ].join(":"),
  secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT | constants.SSL_OP_ALLOW_UNSAFE_LEGACY_RENEGOTIATION,
  minDHSize: 512,
};

export function tlsForService(tls: Connection["tls"]): ConnectionOptions {
  const isOld = tls?.minVersion === "TLSv1" || tls?.minVersion === "TLSv1.1";
  return { ...tls, ...(isOld && OF_OLD_SERVERS) };
}

/** TLS options for a proxy or an import's host: the private CA and the public ones, with no client certificate. */
export function tlsForOthers(tls: Connection["tls"]): { ca?: string } {
  return tls?.ca ? { ca: [...rootCertificates, tls.ca].join("\n") } : {};
}
