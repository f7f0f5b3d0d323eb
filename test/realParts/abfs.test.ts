// Hadoop's real abfss:// driver signs in with the settings of `dataLakes`, unchanged. A proxy on loopback answers for
// both Microsoft Entra and the lake, and the JVM can resolve no other name.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { vaultSecret } from "spark-pipeline";
import { evaluateText } from "../../components/core/expressions";
import { ensureClusterSpark } from "../../offline/local/install";
import { ensureAzureDrivers } from "../../sandbox/realParts/install";
import { outputOf } from "../../support/processes";
import { mapValues } from "../../support/records";
import { folder, SESSION } from "../support/files";
import { deployQuietly, idOf, withArgs } from "../support/mocks";
import { sparkSubmit } from "../support/run";

const SIGN_IN = "login.microsoftonline.com";
const SECRETS = { rawdata: "a8Q~b&c=d+e f%", curated: "another" };
const hostOf = (account: string) => `${account}.dfs.core.windows.net`;
const LIST = `${SESSION}import sys
for uri in sys.argv[1:]:
    path = spark._jvm.org.apache.hadoop.fs.Path(uri)
    print("listed", *[status.getPath() for status in path.getFileSystem(spark._jsc.hadoopConfiguration()).listStatus(path)])
`;

test("each lake is read with a token for its own principal", async () => {
  const accounts = Object.keys(SECRETS);
  const { job } = await deployQuietly(
    withArgs({
      secrets: mapValues(SECRETS, (_, secretName) => ({ vaultId: idOf("KeyVault/vaults/safe"), secretName })),
      dataLakes: accounts.map((name) => ({
        accountName: name,
        clientId: `${name}-app`,
        clientSecret: vaultSecret(name),
        tenantId: "our-tenant",
      })),
    }),
  );
  const variables = { activity: (name) => ({ output: { value: SECRETS[name.split(" ")[2]] } }) };
  const settings = mapValues(job.sparkConfig as Record<string, unknown>, (value) => evaluateText(value, variables));

  const work = folder({ "list.py": LIST, hosts: `127.0.0.1 localhost ${hostname()}\n` });
  const keys = join(work, "keys.p12");
  const names = [SIGN_IN, ...accounts.map(hostOf)].map((name) => `dns:${name}`).join();
  const keytool = join((await ensureClusterSpark()).java.home, "bin/keytool");
  const keyFlags = [
    "-keystore",
    keys,
    "-storepass",
    "loopback",
    "-keyalg",
    "RSA",
    "-dname",
    "CN=test",
    "-ext",
    `SAN=${names}`,
  ];
  await outputOf(keytool, ["-genkeypair", ...keyFlags], { timeout: 60_000 });

  const [signIns, reads] = [[], new Set()];
  const azure = createTlsServer({ pfx: readFileSync(keys), passphrase: "loopback" }, async (request, response) => {
    const { host, authorization } = request.headers;
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    response.setHeader("content-type", "application/json");
    if (host === SIGN_IN) {
      signIns.push({ path: request.url, ...form });
      return void response.end(JSON.stringify({ access_token: `token-of-${form.client_id}`, expires_in: "3600" }));
    }
    reads.add(`${host} ${authorization}`);
    const file = {
      name: "in/a.csv",
      contentLength: "1",
      lastModified: "Thu, 24 Dec 2026 00:00:00 GMT",
      owner: "o",
      group: "g",
    };
    const body = JSON.stringify({ paths: [file] });
    response.writeHead(200, { "content-length": body.length }).end(body);
  });
  const proxy = createServer().on("connect", (_, socket) => {
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    azure.emit("connection", socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");

  const properties = {
    "https.proxyHost": "127.0.0.1",
    "https.proxyPort": (proxy.address() as AddressInfo).port,
    "jdk.net.hosts.file": join(work, "hosts"),
    "javax.net.ssl.trustStore": keys,
    "javax.net.ssl.trustStorePassword": "loopback",
  };
  const local = {
    "spark.driver.extraClassPath": join(await ensureAzureDrivers(), "*"),
    "spark.driver.extraJavaOptions": Object.entries(properties)
      .map(([name, value]) => `-D${name}=${value}`)
      .join(" "),
    "spark.hadoop.fs.azure.ssl.channel.mode": "Default_JSSE",
    "spark.hadoop.fs.azure.io.retry.max.retries": "0",
  };
  const uris = accounts.map((account) => `abfss://raw@${hostOf(account)}/in`);
  const output = await sparkSubmit({ ...settings, ...local }, [join(work, "list.py"), ...uris]).finally(() =>
    proxy.close(),
  );

  expect(output.match(/^listed .*/gm)).toEqual(uris.map((uri) => `listed ${uri}/a.csv`));
  expect(signIns).toEqual(
    accounts.map((account) => ({
      path: "/our-tenant/oauth2/token",
      grant_type: "client_credentials",
      resource: "https://storage.azure.com/",
      client_id: `${account}-app`,
      client_secret: SECRETS[account],
    })),
  );
  expect([...reads]).toEqual(accounts.map((account) => `${hostOf(account)} Bearer token-of-${account}-app`));
});
