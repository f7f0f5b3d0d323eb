// What format version 3 added: secrets, a data lake, `hardened`, a shipped interpreter and each `onDelete`.
// States are recorded from it, so change nothing that is here.
const { ResourceGroup } = require("@pulumi/azure-native/resources");
const { SparkPipeline, vaultSecret } = require("spark-pipeline");

const vaultId = "/subscriptions/s/resourceGroups/platform/providers/Microsoft.KeyVault/vaults/safe";
const resourceGroupName = new ResourceGroup("group").name;
const job = { path: "stacks/jobs/wordcount", entryFilePath: "main.py" };

new SparkPipeline("refuse", {
  resourceGroupName,
  hardened: true,
  storage: { containers: ["data"], onDelete: "Refuse", keepLogsFor: "30d" },
  secrets: { database: { vaultId, secretName: "database" }, lake: { vaultId, secretName: "lake", version: "1" } },
  dataLakes: [
    { accountName: "saleslake", clientId: "11111111-2222-3333-4444-555555555555", clientSecret: vaultSecret("lake") },
  ],
  jobs: {
    secretive: { ...job, rootPath: "code/secretive", env: { DATABASE_PASSWORD: vaultSecret("database") } },
    newer: { ...job, python: { interpreter: "3.10" } },
  },
});

new SparkPipeline("retain", {
  resourceGroupName,
  storage: { containers: ["data"], onDelete: "Retain" },
  keepReleases: true,
  jobs: { module: { path: job.path, entryModule: "words.split" } },
});

new SparkPipeline("delete", {
  resourceGroupName,
  storage: { containers: ["data"], onDelete: "Delete" },
  jobs: { project: { ...job, python: { requirementsFile: "../../../tides/pyproject.toml" } } },
});

new SparkPipeline("borrow", {
  resourceGroupName,
  storage: {
    existing: { accountName: "lake", resourceGroupName: "platform" },
    containers: ["results"],
    onDelete: "Refuse",
  },
  jobs: { a: job },
});
