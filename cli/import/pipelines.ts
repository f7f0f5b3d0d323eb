// Turns each pipeline into the args of one `SparkPipeline`.
import { GUARD_DESCRIPTION, shell } from "../../components/internal";
import type { Properties } from "../../offline/azure/wire";
import { commandFinding } from "../../offline/checks";
import { UserError } from "../../support/errors";
import { mapValues } from "../../support/records";
import { camelCase, type ImportContext } from "./context";
import { refersToOriginalFactory } from "./factoryReferences";
import type { Entity, FactoryContents } from "./gather";
import { importActivities, type ImportedActivities, type ImportedJob, sparkActivitiesIn } from "./jobs";
import { reportLeftovers } from "./leftovers";
import { isSqlJob, takeTables } from "./libraryForms";
import { LinkedServices } from "./linkedServices";
import { importParameters, importVariables } from "./parameters";
import { Code, type ImportedComponent } from "./print";
import type { JsonReader } from "./reader";
import { hideSecrets } from "./secrets";
import { type ImportedTrigger, importTriggers } from "./triggers";
import { VERSION_1_KEYS } from "./version1";

/** In a pipeline's JSON, a dependency on an outcome other than success: `"dependencyConditions":["Failed"]`. */
const NON_SUCCESS_CONDITION = /"dependencyConditions":\[[^\]]*(Failed|Completed|Skipped)/i;

/** What the pipelines of one import share. */
interface SharedResources {
  triggers: Entity[];
  services: LinkedServices;
  /** For each cluster, the variable of the first component that uses it. Later components refer to that one's. */
  clusterOwners: Map<Entity, string>;
}

/**
 * One component for each pipeline that has a Spark activity. They share a factory and clusters, as the pipelines did.
 * @param inputPaths What the user asked to import, for the error when there is no such pipeline.
 */
export function importPipelines(
  factory: FactoryContents,
  context: ImportContext,
  inputPaths: string[],
): ImportedComponent[] {
  const pipelines = factory.pipelines.filter(
    ({ properties }) => sparkActivitiesIn(properties.children("activities")).length > 0,
  );
  if (pipelines.length === 0) {
    const place = factory.pipelines[0]?.properties.describePlace() ?? inputPaths.join(", ");
    throw new UserError(
      `${place}: there is no Spark activity, of the type HDInsightSpark, to import. Give the file of a pipeline that has one.`,
    );
  }

  const services = new LinkedServices(factory, context);
  const shared: SharedResources = { triggers: factory.triggers, services, clusterOwners: new Map() };
  const components: ImportedComponent[] = [];
  for (const pipeline of pipelines) {
    const name = context.toReadable(pipeline.name);
    const variable = chooseVariable(name, components);
    const args = hideSecrets(importPipeline(pipeline, variable, shared), context) as Properties;
    components.push({ variable, name, place: pipeline.properties.place(), args });
  }

  const needsOriginalFactory = components.some(({ args }) => refersToOriginalFactory(args));
  if (needsOriginalFactory) {
    const warning = commandFinding(
      "import-needs-attention",
      "The program refers to things in the original factory, so it deploys there.",
      "Delete the original pipeline first, or change pipelineName.",
    );
    context.warn(components[0].place, warning);
  }
  reportLeftovers(factory, pipelines, services.carriedOver);
  return placeInFactory(components, needsOriginalFactory, context);
}

/** A name for a component's variable that no earlier component has: "Sales" gives `salesPipeline`. */
function chooseVariable(pipelineName: string, earlierComponents: ImportedComponent[]): string {
  const stem = camelCase(pipelineName).replace(/pipeline$/i, "") || "spark";
  let variable = `${stem}Pipeline`;
  while (earlierComponents.some((component) => component.variable === variable)) variable += "_";
  return variable;
}

/** Adds the args that put all components in one factory: the original, or else one that the first component creates. */
function placeInFactory(
  components: ImportedComponent[],
  needsOriginalFactory: boolean,
  context: ImportContext,
): ImportedComponent[] {
  function factoryArgs(index: number): Properties | undefined {
    if (needsOriginalFactory) return { existing: { name: context.configPlaceholder("factoryName") } };
    if (index === 0) return undefined;
    return { existing: { name: new Code(`${components[0].variable}.factoryName`) } };
  }

  return components.map((component, index) => {
    const factory = factoryArgs(index);
    const resourceGroupName = context.configPlaceholder("resourceGroupName");
    return { ...component, args: { resourceGroupName, factory, ...component.args } };
  });
}

function importPipeline({ name, properties }: Entity, variable: string, shared: SharedResources): Properties {
  const parameters = importParameters(properties);
  const parameterNames = Object.keys(parameters);
  const parameterTypes = mapValues(parameters, ({ type }) => type);
  const allActivities = properties.children("activities");

  const triggers = importTriggers(shared.triggers, name, parameterNames);
  const filledByBlobs = Object.values(triggers)
    .filter((trigger) => trigger.blobCreated)
    .flatMap((trigger) => Object.keys(trigger.parameters));
  for (const trigger of Object.values(triggers)) hideSecureParameters(trigger, parameterTypes, properties.context);

  const activities = importActivities(allActivities, {
    names: parameterNames,
    escapedNames: shell.parametersToEscape(parameterTypes, filledByBlobs),
  });
  if (activities.jobs.length > 0) reportHandledFailures(properties, allActivities);

  const { storage, cluster, jobs } = connectJobs(activities, properties, variable, shared);
  const jobArgs = Object.values(jobs) as Properties[];
  const args = {
    pipelineName: name,
    description: properties.withoutMarker("description", properties.text("description")),
    concurrency: properties.number("concurrency"),
    storage,
    tables: takeTables(jobArgs, (storage?.existing as Properties | undefined)?.accountName),
    cluster,
    parameters,
    variables: importVariables(properties),
    jobs,
    extraActivities: activities.extraActivities,
    triggers,
    // The launcher is in storage already.
    ignoreWarnings: jobArgs.some(isSqlJob) ? ["sql-not-uploaded"] : undefined,
  };

  if (properties.child("policy").child("elapsedTimeMetric").hasKeys()) {
    properties.drop("policy", "needs alerts.longerThan, and an email address or an action group to notify");
  }
  // These have no effect in V2, so leaving them out needs no warning.
  for (const key of VERSION_1_KEYS) properties.take(key);
  properties.reportUntaken();
  return args;
}

/** Turns the values that a trigger gives to `SecureString` parameters into secret config values, in place. */
function hideSecureParameters(
  { parameters }: ImportedTrigger,
  parameterTypes: Record<string, string>,
  context: ImportContext,
): void {
  for (const [name, value] of Object.entries(parameters)) {
    if (parameterTypes[name] === "SecureString") parameters[name] = hideSecrets(value, context, name, true);
  }
}

/**
 * In Data Factory, a run can succeed when a failure is handled. The component adds a guard activity that prevents
 * that, which changes the behaviour of a pipeline that does not have the guard yet.
 */
function reportHandledFailures(pipeline: JsonReader, allActivities: JsonReader[]): void {
  if (!NON_SUCCESS_CONDITION.test(JSON.stringify(pipeline.value))) return;
  const hasGuard = allActivities.some((activity) => activity.text("description") === GUARD_DESCRIPTION);
  if (hasGuard) return;
  pipeline.warn(
    "activities",
    "import-behaves-differently",
    "Here a failed job always fails the run, even when an activity after it succeeds.",
  );
}

/** The `storage` and `cluster` args for the linked services that the jobs use, and the `jobs` that refer to them. */
function connectJobs(
  { jobs, clusterName }: ImportedActivities,
  pipeline: JsonReader,
  variable: string,
  shared: SharedResources,
): { storage?: Properties; cluster: Properties; jobs: Properties } {
  if (jobs.length === 0) return { cluster: { linkedServiceName: clusterName }, jobs: {} };
  if (!clusterName) {
    pipeline.warn(
      "activities",
      "import-behaves-differently",
      "The Spark activity names no cluster, so it gets an on-demand one.",
    );
  }

  const { services } = shared;
  const cluster = services.findCluster(clusterName);
  const clusterStorageName = cluster?.properties.child("typeProperties").reference("linkedServiceName");
  // A job that names no storage uses the cluster's. An on-demand cluster always uses the pipeline's account.
  const jobStorageNames = jobs.map(({ storageName }) => storageName ?? clusterStorageName);
  const needsClusterStorage =
    cluster?.properties.hasType("HDInsightOnDemand") || jobs.some(({ storageName }) => !storageName);
  const mainStorageName = needsClusterStorage
    ? clusterStorageName
    : (jobStorageNames.find((name) => services.hasStorage(name)) ?? clusterStorageName);

  const missingStorageNames = [clusterStorageName, ...jobStorageNames].filter((name) => !services.hasStorage(name));
  reportMissingServices(pipeline, cluster ? missingStorageNames : [clusterName, ...missingStorageNames]);

  return {
    storage: mainStorageName || needsClusterStorage ? { existing: services.storageArgs(mainStorageName) } : undefined,
    cluster: cluster ? claimCluster(cluster, mainStorageName, variable, shared) : { linkedServiceName: clusterName },
    jobs: Object.fromEntries(jobs.map((job) => [job.name, jobArgsWithStorage(job, mainStorageName, services)])),
  };
}

function reportMissingServices(pipeline: JsonReader, names: (string | undefined)[]): void {
  for (const name of names.filter(Boolean)) {
    pipeline.warn(
      "activities",
      "import-left-out",
      `The linked service ${name} is not among the files, or has parameters, so it is not carried over.`,
    );
  }
}

/** The `cluster` args. The first component to use a cluster defines it, and later ones use its linked service. */
function claimCluster(
  cluster: Entity,
  mainStorageName: string | undefined,
  variable: string,
  { services, clusterOwners }: SharedResources,
): Properties {
  const owner = clusterOwners.get(cluster);
  if (owner) return { linkedServiceName: new Code(`${owner}.clusterLinkedServiceName`) };
  clusterOwners.set(cluster, variable);
  return services.clusterArgs(cluster, mainStorageName);
}

/** A job names its storage linked service, unless that one became the pipeline's account. */
function jobArgsWithStorage(
  { args, storageName }: ImportedJob,
  mainStorageName: string | undefined,
  services: LinkedServices,
): Properties {
  const usesMainStorage = storageName === mainStorageName && services.hasStorage(mainStorageName);
  return { ...args, sparkJobLinkedService: usesMainStorage ? undefined : storageName };
}
