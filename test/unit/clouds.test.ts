import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { storageUri } from "spark-pipeline";
import { mountSettings } from "../../offline/local/data/storage";
import { ROOT } from "../../sandbox/root";
import { folder } from "../support/files";
import { deployQuietly, disposable, idOf, valueOf, withJob } from "../support/mocks";

const password = { keyVault: { vaultId: idOf("KeyVault/vaults/safe"), secretName: "a" } };
const program = (args) =>
  withJob(
    { arguments: [storageUri("data/in")] },
    { cluster: { onDemand: { clusterPassword: password } }, storage: disposable, ...args },
  );
const hostsOf = async ({ pipeline, linkedServices, component }) =>
  new Set(
    JSON.stringify([pipeline, linkedServices, await valueOf(component.monitorUrl)]).match(
      /\b(core|vault|adf)\.\w+\.\w+/g,
    ),
  );

const CHINA = new Set(["core.chinacloudapi.cn", "vault.azure.cn", "adf.azure.cn"]);
const GOVERNMENT = new Set(["core.usgovcloudapi.net", "vault.usgovcloudapi.net", "adf.azure.us"]);

test("hosts follow the endpoints of a new account, and of an existing one", async () => {
  expect(await hostsOf(await deployQuietly(program({ location: "chinanorth3" })))).toEqual(CHINA);
  const found = { primaryEndpoints: { blob: "https://lake.blob.core.usgovcloudapi.net/" } };
  expect(
    await hostsOf(await deployQuietly(program({ storage: { existing: { accountName: "lake" } } }), { found })),
  ).toEqual(GOVERNMENT);
});

test("until those are known, they follow the stack's setting", async () => {
  const configured = () => (pulumi.runtime.setAllConfig({ "azure-native:environment": "usgovernment" }), program({}));
  const result = await deployQuietly(configured, { preview: true }).finally(() => pulumi.runtime.setAllConfig({}));
  expect(await hostsOf(result)).toEqual(GOVERNMENT);
});

test("a local run maps another cloud's URIs", () => {
  const settings = mountSettings({ data: folder() }, ["abfss://raw@lake.dfs.core.chinacloudapi.cn/a"], []);
  expect(Object.keys(settings)).toContain(
    "spark.hadoop.fs.viewfs.mounttable.raw@lake.dfs.core.chinacloudapi.cn.linkFallback",
  );
});

test("no host of the public cloud is in the code twice", () => {
  const hosts = ["bundle", "analysis", "components", "runs", "offline", "cli", "sandbox"]
    .flatMap((room) =>
      readdirSync(join(ROOT, room), { recursive: true, encoding: "utf8" }).map((name) => join(ROOT, room, name)),
    )
    // A rule's examples are users' code.
    .filter((file) => file.endsWith(".ts") && !file.includes("/analysis/rules/"))
    .flatMap(
      (file) =>
        readFileSync(file, "utf8")
          .replace(/^\s*(\/\/|\/?\*).*/gm, "")
          .replaceAll("\\.", ".")
          .match(/\w+\.(windows\.net|azure\.(com|net)|microsoftonline\.com)|azurehdinsight\.net/g) ?? [],
    );
  expect(hosts).toEqual([...new Set(hosts)]);
  expect(hosts).toContain("core.windows.net");
});
