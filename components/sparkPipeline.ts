import * as pulumi from "@pulumi/pulumi";
import { mapValues } from "../support/records";
import type { SparkPipelineArgs } from "./args";
import { checkJobStorageIsReachable, linkCluster } from "./cluster/create";
import { FindingLog } from "./core/findingLog";
import { host } from "./core/host";
import { verify } from "./core/rules/verify";
import { Scope } from "./core/scope";
import { Factory } from "./factory/create";
import { monitorUrl } from "./factory/references";
import { namedContainers, uploadJobs } from "./job/create";
import { logPrefixes } from "./job/logs";
import { createAlerts, sendRunLogs } from "./monitoring/create";
import { createPipeline } from "./pipeline/create";
import { readPlan } from "./plan";
import { COMPONENT_TOKEN } from "./schema";
import { createStorage } from "./storage/create";
import { expireBlobs } from "./storage/expiry";
import { linkStorage } from "./storage/link";
import { createTriggers } from "./triggers/create";

/**
 * An Azure Data Factory pipeline that runs your Spark code on HDInsight. It uploads the code, and creates the storage account, the factory and the connection to a cluster, unless you give existing ones.
 *
 * @example
 * ```ts
 * import { SparkPipeline } from "spark-pipeline";
 *
 * const pipeline = new SparkPipeline("sales", {
 *   resourceGroupName: "analytics",
 *   jobs: { daily: { path: "../etl", entryFilePath: "main.py" } },
 * });
 *
 * export const pipelineId = pipeline.pipelineId;
 * ```
 */
export class SparkPipeline extends pulumi.ComponentResource {
  /** The pipeline's name in the factory. */
  public readonly pipelineName!: pulumi.Output<string>;
  /** The pipeline's resource id. */
  public readonly pipelineId!: pulumi.Output<string>;
  /** The factory's name. */
  public readonly factoryName!: pulumi.Output<string>;
  /** The factory's resource id. */
  public readonly factoryId!: pulumi.Output<string>;
  /** The object id of the factory's own identity. Empty for an existing factory that has none. */
  public readonly factoryPrincipalId!: pulumi.Output<string>;
  /** The storage account's name. */
  public readonly storageAccountName!: pulumi.Output<string>;
  /** The storage account's resource id. */
  public readonly storageAccountId!: pulumi.Output<string>;
  /** The name of the storage account's Blob linked service. */
  public readonly storageLinkedServiceName!: pulumi.Output<string>;
  /** The name of the cluster's linked service, for other pipelines to share. */
  public readonly clusterLinkedServiceName!: pulumi.Output<string>;
  /** Each job's `container/folder` in storage. */
  public readonly rootPaths!: pulumi.Output<Record<string, string>>;
  /** The factory's runs in Data Factory Studio. */
  public readonly monitorUrl!: pulumi.Output<string>;

  constructor(name: string, args: SparkPipelineArgs, opts?: pulumi.ComponentResourceOptions) {
    // The args stay out of the state: they may hold a password.
    super(COMPONENT_TOKEN, name, {}, opts);
    try {
      const outputs = createChildren(this, name, args, opts);
      Object.assign(this, outputs);
      this.registerOutputs(outputs);
    } catch (error) {
      if (!host.recover) throw error;
      host.recover(error);
    }
  }
}

/** Checks the args, creates the component's resources, and gives its outputs. */
function createChildren(
  component: SparkPipeline,
  name: string,
  args: SparkPipelineArgs,
  opts?: pulumi.ComponentResourceOptions,
): pulumi.Inputs {
  // The log needs these ids even when the args turn out to be invalid, so they are read here. `readPlan` checks them.
  const ignoredIds = [args?.ignoreWarnings ?? []].flat();
  const log = new FindingLog(component, name, ignoredIds);
  const verified = verify(args, (arg) => readPlan(name, arg), log);
  const { plan } = verified;
  const { parameterTypes, escapedParameters, hardened } = plan;
  const scope = new Scope(component, name, verified, log, opts?.dependsOn);

  // The storage account, the factory, and the linked services through which it reaches the account and the cluster.
  const areUploaded = Object.values(plan.jobs).some((job) => job.bundle);
  const storage = createStorage(scope, plan.storage, { containers: namedContainers(plan.jobs), areUploaded }, hardened);
  const { account } = storage;
  const factory = new Factory(scope, plan.factory, {
    pipelineName: plan.pipelineName,
    cloud: account.cloud,
    hardened,
    userAssignedIdentityId: plan.cluster.onDemand?.userAssignedIdentityId,
    integrationRuntime: plan.cluster.existing?.integrationRuntime,
  });
  const storageLinks = linkStorage(factory, account, plan.storage.existing !== undefined);
  const clusterLink = linkCluster(scope, factory, plan.cluster, { account, link: storageLinks.forSpark });
  const holdsJobs = Object.values(plan.jobs).some((job) => !job.sparkJobLinkedService);
  if (holdsJobs || plan.cluster.onDemand) checkJobStorageIsReachable(scope, plan.cluster, account);

  // The jobs' files.
  const uploads = uploadJobs(scope, storage, plan);
  const rootPaths = mapValues(uploads, (upload) => upload.rootPath);
  const blobs = Object.values(uploads).flatMap((upload) => upload.blobs);

  // The pipeline, which waits for its containers and files, and the triggers that start it.
  const context = pulumi.output({
    accountName: account.name,
    isDataLake: account.isDataLake,
    storageSuffix: account.cloud.storageSuffix,
    parameterTypes,
    escapedParameters,
    secureActivities: plan.secureActivities,
  });
  const plans = { plan: { ...plan, slowAfter: plan.alerts?.longerThan }, resolvedPlan: verified.passed };
  const links = { cluster: clusterLink, storage: storageLinks.forSpark, rootPaths, context, cloud: account.cloud };
  const pipeline = createPipeline(scope, factory, plans, links, [...storage.containers.values(), ...blobs]);
  const triggerTarget = { pipelineName: pipeline.name, parameterTypes, storageAccountId: account.id, context };
  createTriggers(scope, factory, plan.triggers, triggerTarget);

  // Alerts and logs.
  if (plan.alerts) {
    createAlerts(scope, plan.alerts, factory.id, pipeline.name);
  }
  if (plan.storage.keepLogsFor) {
    expireBlobs(scope, account, plan.storage.keepLogsFor, logPrefixes(plan.logFolders, rootPaths));
  }
  if (plan.logAnalyticsWorkspaceId) {
    sendRunLogs(scope, plan.logAnalyticsWorkspaceId, factory.id);
  }

  const outputs: Omit<SparkPipeline, keyof pulumi.ComponentResource> = {
    pipelineName: pipeline.name,
    pipelineId: pipeline.id,
    factoryName: factory.name,
    factoryId: factory.id,
    factoryPrincipalId: factory.principalId,
    storageAccountName: account.name,
    storageAccountId: account.id,
    storageLinkedServiceName: storageLinks.blob,
    clusterLinkedServiceName: clusterLink,
    rootPaths: pulumi.output(rootPaths),
    monitorUrl: pulumi.all([account.cloud, factory.id]).apply(([cloud, id]) => monitorUrl(cloud, id)),
  };
  return mapValues<pulumi.Output<unknown>, unknown>(outputs, (output) => scope.output(output));
}
