import * as pulumi from "@pulumi/pulumi";
import fc from "fast-check";
import { SparkPipeline } from "spark-pipeline";
import { TOKENS } from "../../offline/azure/answers";
import { restLinkedService } from "../../offline/azure/rest";
import { secretsIn } from "../../offline/azure/wire";
import {
  attempt,
  deploy,
  deployQuietly,
  expectProblem,
  expectWarning,
  idOf,
  SEED,
  withArgs,
  withJob,
} from "../support/mocks";

const onDemand = (settings) => withArgs({ cluster: { onDemand: settings } });
const login = { userName: "admin", password: { value: "hunter2" } };
const own = (settings) =>
  withArgs({
    storage: { existing: { accountName: "lake" } },
    cluster: { existing: { clusterUri: "https://demo.azurehdinsight.net", ...settings } },
  });
const vaultId = idOf("KeyVault/vaults/safe");
const inVault = (secretName, more = {}) => ({ keyVault: { vaultId, secretName, ...more } });
const reference = (referenceName) => ({ type: "LinkedServiceReference", referenceName });

describe("on demand", () => {
  test("with no argument it is complete, and permitted in its own group only", async () => {
    const { cluster, all } = await deployQuietly(withArgs());
    expect(cluster).toMatchObject({
      clusterType: "spark",
      version: "5.1",
      clusterSize: 2,
      timeToLive: "00:15:00",
      headNodeSize: "Standard_E8ads_v5",
      dataNodeSize: "Standard_E8ads_v5",
      zookeeperNodeSize: "Standard_A2_v2",
      clusterResourceGroupAuthType: "SystemAssignedManagedIdentity",
      clusterResourceGroup: all(TOKENS.group)[0].resourceGroupName,
      linkedServiceName: reference("sales_storage"),
    });
    expect(all(TOKENS.role)).toMatchObject([
      {
        principalType: "ServicePrincipal",
        scope: `/subscriptions/${cluster.hostSubscriptionId}/resourceGroups/${cluster.clusterResourceGroup}`,
        roleDefinitionId: expect.stringMatching(/b24988ac-6180-42a0-ab88-20f7382dd24c$/),
      },
    ]);
  });

  test("a deployment gives it its version, which azure-native would send as the connector's", async () => {
    const { all, linkedServices, resources } = await deployQuietly(onDemand({ version: "5.2" }));
    const own = all(TOKENS.linkedService).find(({ linkedServiceName }) => linkedServiceName === "sales_cluster");
    const { typeProperties } = restLinkedService(own).properties;
    expect(own.properties).not.toHaveProperty("version");
    expect(linkedServices.find(({ name }) => name === "sales_cluster").properties).toEqual({
      type: "HDInsightOnDemand",
      typeProperties: { ...typeProperties, version: "5.2" },
    });
    expect(restLinkedService({ properties: { ...own.properties, version: "5.2" } }).properties).toEqual({
      type: "HDInsightOnDemand",
      version: "5.2",
      typeProperties,
    });

    const { inputs, raw } = resources.find(({ type }) => type === TOKENS.deployment);
    expect(inputs.properties).toMatchObject({
      mode: "Incremental",
      template: { parameters: { body: { type: "secureObject" } } },
    });
    expect(JSON.stringify(secretsIn(raw))).toContain(typeProperties.clusterPassword.value);
  });

  test("what a transformation adds to the linked service survives that deployment", async () => {
    const add = ({ name, props, opts }) => {
      if (name !== "sales-cluster") return undefined;
      const properties = { ...props.properties, clusterNamePrefix: "etl", annotations: ["a"] };
      return { props: { ...props, properties }, opts };
    };
    const { linkedServices } = await deploy(() => new SparkPipeline("sales", withArgs(), { transformations: [add] }));
    expect(linkedServices.find(({ name }) => name === "sales_cluster").properties).toMatchObject({
      annotations: ["a"],
      typeProperties: { clusterNamePrefix: "etl", version: "5.1" },
    });
  });

  test("a large cluster with the default head nodes says nothing", () => deployQuietly(onDemand({ workers: 33 })));

  test("generated passwords meet HDInsight's rules for any user name, even one taken from the random text", async () => {
    const random = (await deploy(withArgs())).cluster.clusterPassword.value.replace(/\W/g, "");
    const userName = fc.oneof(
      fc.stringMatching(/^[a-zA-Z0-9_@]{3,20}$/),
      fc.nat(15).map((start) => random.slice(start, start + 8)),
    );
    await fc.assert(
      fc.asyncProperty(userName, async (clusterUserName) => {
        const { cluster } = await deploy(onDemand({ clusterUserName }));
        for (const { value } of [cluster.clusterPassword, cluster.clusterSshPassword]) {
          expect(value).toMatch(/^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)(?=.*\W)[^'"\\\].]{10,72}$/);
          const runs = [...value.toLowerCase().matchAll(/(?=(...))/g)].map((match) => match[1]);
          expect(runs.filter((run) => `${clusterUserName} sshuser`.toLowerCase().includes(run))).toEqual([]);
        }
      }),
      { ...SEED, numRuns: 10 },
    );
  });

  test("takes a subnet, scripts, more storage, a metastore and site settings", async () => {
    const subnetId = idOf("Network/virtualNetworks/net/subnets/spark");
    const script = { name: "pip", uri: "https://example.com/pip.sh", roles: ["headnode", "workernode"] };
    const settings = {
      subnetId,
      scriptActions: [{ ...script, parameters: "@list" }],
      additionalStorage: [{ accountName: "more" }],
      metastoreLinkedServiceName: "sql",
      yarnConfiguration: { "yarn.a": 1 },
      resourceGroupName: "clusters",
      grantAccess: false,
    };
    const { cluster, all, linkedServices } = await deployQuietly({
      ...onDemand(settings),
      factory: { existing: { name: "shared" } },
    });
    expect(cluster).toMatchObject({
      virtualNetworkId: idOf("Network/virtualNetworks/net"),
      subnetName: subnetId,
      scriptActions: [{ ...script, parameters: "@@list" }],
      additionalLinkedServiceNames: [reference("sales_additionalStorage0")],
      hcatalogLinkedServiceName: reference("sql"),
      yarnConfiguration: { "yarn.a": "1" },
      clusterResourceGroup: "clusters",
    });
    expect(JSON.stringify(linkedServices.find(({ name }) => name === "sales_additionalStorage0"))).toContain(
      "AccountName=more;",
    );
    expect([...all(TOKENS.group), ...all(TOKENS.role)]).toEqual([]);
  });

  test("starts clusters as a service principal", async () => {
    const { cluster, all } = await deployQuietly(
      onDemand({ servicePrincipal: { clientId: "app", objectId: "object", secret: { value: "s" } } }),
    );
    expect(cluster).toMatchObject({
      clusterResourceGroupAuthType: "ServicePrincipalKey",
      servicePrincipalId: "app",
      servicePrincipalKey: { type: "SecureString", value: "s" },
    });
    expect(all(TOKENS.role)).toMatchObject([{ principalId: "object" }]);
  });

  test("starts clusters as a user-assigned identity", async () => {
    const userAssignedIdentityId = idOf("ManagedIdentity/userAssignedIdentities/starter");
    const { cluster, all } = await deployQuietly(onDemand({ userAssignedIdentityId }), {
      found: { principalId: "starter" },
    });
    expect(cluster).toMatchObject({
      clusterResourceGroupAuthType: "UserAssignedManagedIdentity",
      credential: { referenceName: "sales_identity" },
    });
    expect(all(TOKENS.factory)[0].identity).toEqual({
      type: "SystemAssigned,UserAssigned",
      userAssignedIdentities: { [userAssignedIdentityId]: {} },
    });
    expect(all(TOKENS.credential)).toMatchObject([{ properties: { resourceId: userAssignedIdentityId } }]);
    expect(all(TOKENS.role)).toMatchObject([{ principalId: "starter" }]);

    const inExisting = { ...onDemand({ userAssignedIdentityId }), factory: { existing: { name: "shared" } } };
    await deployQuietly(inExisting);
    await expectProblem(inExisting, /Attach that identity/, { found: { identity: { type: "SystemAssigned" } } });
  });

  test.each(
    [
      ["PT15M"],
      ["15 min"],
      ["00:15:00"],
      ["900s"],
      ["0.25h"],
      ["15 Minutes"],
      ["24h", "1.00:00:00"],
      ["P1D", "1.00:00:00"],
      ["1h 30m", "01:30:00"],
    ].map(([typed, sent = "00:15:00"]) => [typed, sent]),
  )("timeToLive %s is %s", async (timeToLive, sent) => {
    expect((await deployQuietly(onDemand({ timeToLive }))).cluster.timeToLive).toBe(sent);
  });
});

describe("an own cluster", () => {
  test.each(["demo.azurehdinsight.net", "https://demo.azurehdinsight.net/", " HTTPS://Demo.azurehdinsight.net:443 "])(
    "at %s",
    async (clusterUri) => {
      const { cluster, resources } = await deployQuietly(own({ ...login, clusterUri }));
      expect(cluster).toEqual({
        clusterUri: "https://demo.azurehdinsight.net",
        clusterAuthType: "BasicAuth",
        userName: "admin",
        password: { type: "SecureString", value: "hunter2" },
        linkedServiceName: reference("sales_storage"),
      });
      expect(JSON.stringify(secretsIn(resources.find(({ name }) => name === "sales-cluster").raw))).toContain(
        "hunter2",
      );
    },
  );

  test("with a managed identity, on ADLS Gen2, behind an integration runtime", async () => {
    const settings = {
      managedIdentity: true,
      storage: { accountName: "gen2", fileSystem: "root" },
      integrationRuntime: "inside",
    };
    const { cluster, linkedServices } = await deployQuietly({
      ...own(settings),
      factory: { existing: { name: "shared" } },
    });
    expect(cluster).toMatchObject({
      clusterAuthType: "SystemAssignedManagedIdentity",
      fileSystem: "root",
      linkedServiceName: reference("sales_clusterStorage"),
    });
    expect(Object.fromEntries(linkedServices.map(({ name, properties }) => [name, properties]))).toMatchObject({
      sales_cluster: { connectVia: { referenceName: "inside" } },
      sales_clusterStorage: { type: "AzureBlobFS", typeProperties: { url: "https://gen2.dfs.core.windows.net" } },
    });
  });
});

describe("Key Vault", () => {
  test("the factory reads the secret at run time, and may read that one only", async () => {
    const { cluster, all, linkedServices } = await deployQuietly(
      own({ userName: "admin", password: inVault("pw", { version: "v2" }) }),
    );
    expect(cluster.password).toEqual({
      type: "AzureKeyVaultSecret",
      store: reference("sales_clusterPasswordVault"),
      secretName: "pw",
      secretVersion: "v2",
    });
    expect(linkedServices).toContainEqual({
      name: "sales_clusterPasswordVault",
      properties: { type: "AzureKeyVault", typeProperties: { baseUrl: "https://safe.vault.azure.net/" } },
    });
    expect(all(TOKENS.role)).toMatchObject([
      {
        scope: `${vaultId}/secrets/pw`,
        roleDefinitionId: expect.stringMatching(/4633458b-17de-408a-b874-0445c86b69e6$/),
      },
    ]);
  });

  test("serves every kind of secret, with one role for each secret that asks for it", async () => {
    const settings = {
      grantAccess: false,
      clusterPassword: inVault("pw"),
      clusterSshPassword: inVault("pw"),
      servicePrincipal: { clientId: "app", secret: inVault("app", { grantAccess: false }) },
    };
    const { all, linkedServices } = await deployQuietly({
      ...onDemand(settings),
      storage: { existing: { accountName: "lake", accountKey: inVault("key") } },
    });
    expect(
      all(TOKENS.role)
        .map(({ scope }) => scope.split("/").at(-1))
        .sort(),
    ).toEqual(["key", "pw"]);
    expect(JSON.stringify(linkedServices)).not.toMatch(/SecureString|AccountKey=/);
  });
});

test.each([
  [own({ ...login, clusterUri: "http://demo.azurehdinsight.net" }), /clusterUri: "http:.*is not an https/],
  [
    own({ ...login, clusterUri: "https://admin:hunter2@demo.azurehdinsight.net" }),
    /clusterUri: \[secret\] holds a login/,
  ],
  [own({ userName: "admin" }), /^cluster.existing.password: is missing/],
  [own({}), /^cluster.existing.userName: is missing/],
  [own({ ...login, managedIdentity: true }), /has managedIdentity and a login/],
  [own({ ...login, password: "hunter2" }), /password: is not in the form of a secret/],
  [own({ ...login, password: { value: "hunter2", ...inVault("pw") } }), /password: has value and keyVault. Keep one/],
  [own({ ...login, pasword: "hunter2" }), /pasword: is not a known argument. Did you mean "password"/],
  [
    own({ ...login, password: { keyVault: { vaultId: "https://safe.vault.azure.net", secretName: "pw" } } }),
    /vaultId: .*Use the form \/subscriptions/,
  ],
  [{ ...own(login), cluster: { ...own(login).cluster, onDemand: {} } }, /^cluster: has onDemand and existing/],
  [onDemand({ timeToLive: "4m" }), /too short. Use 5 minutes to 24 hours/],
  [onDemand({ timeToLive: "25h" }), /too long/],
  [onDemand({ timeToLive: "15" }), /"15" is not a duration. Give a unit/],
  [onDemand({ timeToLive: "P1M" }), /is not a duration/],
  [onDemand({ workerNodeSize: "2" }), /workerNodeSize: "2" is not a machine size/],
  [
    onDemand({ scriptActions: [{ name: "a", uri: "https://example.com/a", roles: ["worker"] }] }),
    /roles\[0\]: "worker" .*Did you mean "workernode"/,
  ],
  [onDemand({ clusterUserName: "ops", clusterSshUserName: "ops" }), /is the same as clusterUserName/],
  [withJob({ timeout: "9m" }), /timeout: "9m" is too short. Use 10 minutes to 7 days/],
  [withJob({ timeout: "8d" }), /too long/],
])("bad cluster %# is refused, and no secret is echoed", async (args, pattern) => {
  await expectProblem(args, pattern);
  expect((await attempt(args)).messages.join()).not.toContain("hunter2");
});

test.each([
  [
    { ...own(login), storage: undefined },
    /^cluster.existing: the cluster must have the pipeline's new storage account attached/,
  ],
  [withJob({ timeout: "20m" }), /timeout: "20m" includes the start of an on-demand cluster/],
  [onDemand({ version: "3.6" }), /version: "3.6" is retired/],
  [onDemand({ version: 4 }), /version: 4 is retired/],
  [() => onDemand({ version: pulumi.output("5.0") }), /version: "5.0" is retired/],
  [onDemand({ headNodeSize: "Standard_D12_v2" }), /headNodeSize: .* is retired/],
  ...["A4_v2", "A8m_v2", "D8_v3", "D8s_v3", "E8_v3", "E64is_v3", "F8s_v2"].map((size) => [
    onDemand({ workerNodeSize: `Standard_${size}` }),
    /workerNodeSize: .* new subscriptions cannot deploy/,
  ]),
  [onDemand({ workers: 33, headNodeSize: "Standard_E4ads_v5" }), /headNodeSize: .* too small for over 32 workers/],
  [onDemand({ clusterPassword: { value: "Admin-12345" } }), /^cluster.onDemand.clusterPassword: may be refused/],
  [onDemand({ servicePrincipal: { clientId: "app", secret: { value: "s" } } }), /servicePrincipal: gets no role/],
])("suspect cluster %# causes a warning", (args, pattern) => expectWarning(args, pattern));
