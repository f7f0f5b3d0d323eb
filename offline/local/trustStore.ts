// A Java that the system did not install knows only public authorities. So behind a company's proxy it could fetch no jar.
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { rootCertificates } from "node:tls";
import { ifReadable } from "../../support/errors";

const STORE_PATHS = ["lib/security/cacerts", "jre/lib/security/cacerts"];
const BUNDLE_VARIABLES = ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "NODE_EXTRA_CA_CERTS"];
const SYSTEM_BUNDLES = ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt"];
const PEM_CERTIFICATE = /(?<=-----BEGIN CERTIFICATE-----)[^-]+/g;

const JKS_MAGIC = 0xfeedfeed;
const JKS_VERSION = 2;
const TRUSTED_CERTIFICATE_TAG = 2;
/** The password of every JDK's own store, and the fixed text that the format adds to it. */
const DIGEST_PREFIX = Buffer.concat([Buffer.from("changeit", "utf16le").swap16(), Buffer.from("Mighty Aphrodite")]);

/** Makes a Java trust the public authorities, and those that this machine has added. */
export function trustAsThisMachine(javaHome: string): void {
  const bundlePaths = [...BUNDLE_VARIABLES.map((name) => process.env[name] ?? ""), ...SYSTEM_BUNDLES];
  const bundles = bundlePaths.map((path) => ifReadable(() => readFileSync(path, "latin1")) ?? "");
  const encoded = [...rootCertificates, ...bundles].flatMap((text) => text.match(PEM_CERTIFICATE) ?? []);
  const distinct = new Set(encoded.map((text) => text.replace(/\s/g, "")));
  const store = keyStore([...distinct].map((text) => Buffer.from(text, "base64")));

  for (const path of STORE_PATHS.map((name) => join(javaHome, name)).filter(existsSync)) {
    // The file is a hard link into conda's own cache.
    rmSync(path);
    writeFileSync(path, store);
  }
}

/**
 * keytool takes one certificate for each start of a JVM, so the file is written here.
 * https://github.com/openjdk/jdk/blob/jdk-17-ga/src/java.base/share/classes/sun/security/provider/JavaKeyStore.java
 */
function keyStore(certificates: Buffer[]): Buffer {
  const timestamp = Buffer.alloc(8);
  const entries = certificates.flatMap((certificate, index) => [
    integer(TRUSTED_CERTIFICATE_TAG, 4),
    withLength(Buffer.from(`authority-${index}`), 2),
    timestamp,
    withLength(Buffer.from("X.509"), 2),
    withLength(certificate, 4),
  ]);
  const header = [JKS_MAGIC, JKS_VERSION, certificates.length].map((value) => integer(value, 4));
  const content = Buffer.concat([...header, ...entries]);
  return Buffer.concat([content, createHash("sha1").update(DIGEST_PREFIX).update(content).digest()]);
}

function withLength(bytes: Buffer, size: number): Buffer {
  return Buffer.concat([integer(bytes.length, size), bytes]);
}

function integer(value: number, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(value, 0, size);
  return bytes;
}
