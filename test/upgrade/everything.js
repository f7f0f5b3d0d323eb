// A program that uses every feature. States are recorded from it, so add to it but change nothing that is here.
const pulumi = require("@pulumi/pulumi");
const { ResourceGroup } = require("@pulumi/azure-native/resources");
const {
  SparkPipeline,
  blobPath,
  expression,
  jobUri,
  parameter,
  scheduledTime,
  storageUri,
  windowEnd,
  windowStart,
} = require("spark-pipeline");

const idOf = (path) => `/subscriptions/s/resourceGroups/platform/providers/Microsoft.${path}`;
const inVault = (secretName) => ({ keyVault: { vaultId: idOf("KeyVault/vaults/safe"), secretName } });
const resourceGroupName = new ResourceGroup("group").name;
const python = { path: "stacks/jobs/wordcount", entryFilePath: "main.py" };

const first = new SparkPipeline("Sales ETL", {
  resourceGroupName,
  location: "uksouth",
  tags: { team: "data" },
  description: "Everything",
  concurrency: 1,
  storage: { sku: "Standard_ZRS", containers: ["data"] },
  cluster: {
    onDemand: {
      userAssignedIdentityId: idOf("ManagedIdentity/userAssignedIdentities/starter"),
      subnetId: idOf("Network/virtualNetworks/net/subnets/spark"),
      scriptActions: [{ name: "pip", uri: "https://example.com/pip.sh", roles: ["workernode"] }],
      additionalStorage: [{ accountName: "more", resourceGroupName: "platform", accountKey: inVault("key") }],
      clusterSshPassword: inVault("ssh"),
      yarnConfiguration: { "yarn.a": "b" },
    },
  },
  parameters: { day: { type: "String", default: "" }, count: { type: "Int", default: 1 } },
  variables: { seen: { type: "Bool" } },
  jobs: {
    "Clean Up": {
      ...python,
      arguments: [storageUri(`data/${parameter("day")}`), jobUri("data/tides.txt"), pulumi.secret("s")],
      executor: { memory: "4g" },
      packages: ["a:b:1"],
    },
    report: {
      path: "stacks/jobs/report",
      rootPath: "code/report",
      entryFilePath: "main.jar",
      className: "report.TopWords",
      files: ["../wordcount/data"],
      dependsOn: ["Clean Up", "pause"],
      retries: 2,
    },
    rescue: {
      rootPath: "data/rescue",
      entryFilePath: "main.py",
      arguments: [expression("pipeline().RunId")],
      onFailureOf: ["Clean Up", "report"],
    },
  },
  extraActivities: [{ name: "pause", type: "Wait", waitTimeInSeconds: 1 }],
  triggers: {
    nightly: { schedule: { cron: "30 2 * * *", timeZone: "Europe/Prague" }, parameters: { day: scheduledTime() } },
    windows: {
      tumblingWindow: { size: "1h", startTime: "2099-01-01" },
      parameters: { day: windowStart() + windowEnd() },
    },
    arrivals: { blobCreated: { prefix: "data/in/" }, parameters: { day: blobPath() }, enabled: false },
  },
  alerts: { emails: ["oncall@example.com"], actionGroupIds: [idOf("Insights/actionGroups/pager")] },
  logAnalyticsWorkspaceId: idOf("OperationalInsights/workspaces/logs"),
});

const shared = {
  resourceGroupName,
  storage: { existing: { accountName: first.storageAccountName } },
  factory: { existing: { name: first.factoryName } },
};

new SparkPipeline("warm", {
  ...shared,
  cluster: { linkedServiceName: first.clusterLinkedServiceName },
  jobs: { a: python },
  keepReleases: true,
});

new SparkPipeline("own", {
  ...shared,
  pipelineName: "Own Cluster",
  cluster: {
    existing: {
      clusterUri: "demo.azurehdinsight.net",
      userName: "admin",
      password: inVault("password"),
      storage: { accountName: "gen2", resourceGroupName: "platform", fileSystem: "root" },
    },
  },
  jobs: { a: python },
});

new SparkPipeline("named", {
  resourceGroupName,
  storage: { accountName: "namedaccount" },
  factory: { name: "named-factory" },
  cluster: { onDemand: { servicePrincipal: { clientId: "app", objectId: "object", secret: inVault("app") } } },
  jobs: { a: python },
});
