// What the pipelines run on: a storage account, a cluster with no public address, and a factory.
import { Factory, IntegrationRuntime } from "@pulumi/azure-native/datafactory";
import { Cluster } from "@pulumi/azure-native/hdinsight";
import { ResourceGroup } from "@pulumi/azure-native/resources";
import { BlobContainer, listStorageAccountKeysOutput, StorageAccount } from "@pulumi/azure-native/storage";
import * as pulumi from "@pulumi/pulumi";
import { RandomPassword } from "@pulumi/random";
import { createNetwork } from "./network";

const config = new pulumi.Config();
// Azure deletes a group or an account with all that is in it, so both are guarded as the data is.
const guard = { protect: true, retainOnDelete: true };
export const resourceGroupName = new ResourceGroup("platform", {}, guard).name;
const network = createNetwork(resourceGroupName);

export const account = new StorageAccount(
  "data",
  {
    resourceGroupName,
    kind: "StorageV2",
    sku: { name: "Standard_LRS" },
    minimumTlsVersion: "TLS1_2",
  },
  guard,
);
const container = new BlobContainer("cluster", { resourceGroupName, accountName: account.name });
const { keys } = listStorageAccountKeysOutput({ resourceGroupName, accountName: account.name });

export const userName = "admin";
export const password = new RandomPassword("cluster", {
  length: 24,
  minLower: 1,
  minUpper: 1,
  minNumeric: 1,
  minSpecial: 1,
  overrideSpecial: "-_",
}).result;

const nodes = (name: string, count: number) => ({
  name,
  targetInstanceCount: count,
  hardwareProfile: { vmSize: "Standard_E8ads_v5" },
  osProfile: { linuxOperatingSystemProfile: { username: "sshuser", password } },
  virtualNetworkProfile: network,
});

export const cluster = new Cluster("spark", {
  resourceGroupName,
  clusterName: config.require("clusterName"),
  properties: {
    clusterVersion: "5.1",
    osType: "Linux",
    clusterDefinition: {
      kind: "Spark",
      configurations: {
        gateway: {
          "restAuthCredential.isEnabled": true,
          "restAuthCredential.username": userName,
          "restAuthCredential.password": password,
        },
      },
    },
    computeProfile: { roles: [nodes("headnode", 2), nodes("workernode", 2)] },
    networkProperties: { resourceProviderConnection: "Outbound", privateLink: "Enabled" },
    storageProfile: {
      storageaccounts: [
        {
          name: pulumi.interpolate`${account.name}.blob.core.windows.net`,
          container: container.name,
          key: pulumi.secret(keys[0].value),
          isDefault: true,
        },
      ],
    },
  },
});

export const factory = new Factory("factory", { resourceGroupName, identity: { type: "SystemAssigned" } });

// Data Factory reaches the cluster through this. You install its agent on a machine in the network.
export const runtime = new IntegrationRuntime("runtime", {
  resourceGroupName,
  factoryName: factory.name,
  integrationRuntimeName: "in-the-network",
  properties: { type: "SelfHosted" },
});
