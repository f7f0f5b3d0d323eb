// Turns a pipeline's activities into `jobs` and `extraActivities`.
import {
  DebugInfo,
  GUARD_DESCRIPTION,
  INNER_ACTIVITY_KEYS,
  JOIN_DESCRIPTION,
  YARN_ATTEMPTS,
} from "../../components/internal";
import { fromRest } from "../../offline/azure/rest";
import type { Properties } from "../../offline/azure/wire";
import { commandFinding } from "../../offline/checks";
import { mapValues } from "../../support/records";
import { type DependencyArgs, importDependencies } from "./dependencies";
import { importDuration } from "./duration";
import { withSqlEntry } from "./libraryForms";
import type { JsonReader } from "./reader";
import { importArgument, importText, isDynamic, type PipelineParameters } from "./text";

/** A Spark activity that became a job. */
export interface ImportedJob {
  name: string;
  args: Properties;
  /** The name of its storage linked service, if it has one of its own. */
  storageName?: string;
}

/** What the activities of one pipeline became. */
export interface ImportedActivities {
  jobs: ImportedJob[];
  extraActivities: Properties[];
  /** The name of the linked service that the jobs run on. */
  clusterName?: string;
}

/** A job's args can have an expression inside these, but not in place of the whole value. */
const STATIC_PROPERTIES = ["arguments", "sparkConfig", "className", "getDebugInfo"];
const STATIC_POLICIES = ["timeout", "retry"];

/** Spark activities become jobs. Other activities, and those that a job cannot express exactly, stay as they are. */
export function importActivities(allActivities: JsonReader[], parameters: PipelineParameters): ImportedActivities {
  const activities = allActivities.filter((activity) => !isAddedByLibrary(activity));
  const clusterName = sparkActivitiesIn(activities)[0]?.reference("linkedServiceName");
  const jobs: ImportedJob[] = [];
  const extraActivities: Properties[] = [];

  for (const activity of activities) {
    const name = activity.context.toReadable(activity.text("name") ?? "spark");
    const dependencies = importDependencies(activity, allActivities);
    if (activity.hasType("HDInsightSpark")) {
      const obstacle = findObstacle(activity, clusterName);
      if (!obstacle && dependencies) {
        jobs.push(importJob(name, activity, dependencies, parameters));
        continue;
      }
      warnKeptAsExtra(activity, name, obstacle ?? "has conditions that dependsOn and onFailureOf cannot express");
    } else if (sparkActivitiesIn([activity]).length > 0) {
      warnKeptAsExtra(activity, name, "holds Spark activities, and a job cannot be inside another activity");
    }
    extraActivities.push(fromRest(activity.value) as Properties);
  }
  return { jobs, extraActivities, clusterName };
}

/** The Spark activities among these, followed by those that are inside loops and conditions. */
export function sparkActivitiesIn(activities: JsonReader[]): JsonReader[] {
  if (activities.length === 0) return [];
  const containers = activities.flatMap((activity) => [activity, activity.child("typeProperties")]);
  const innerActivities = containers.flatMap((container) =>
    INNER_ACTIVITY_KEYS.flatMap((key) => container.children(key)),
  );
  const sparkActivities = activities.filter((activity) => activity.hasType("HDInsightSpark"));
  return [...sparkActivities, ...sparkActivitiesIn(innerActivities)];
}

/** Whether the library added the activity to a pipeline that it deployed. The new program will add it again. */
function isAddedByLibrary(activity: JsonReader): boolean {
  const description = activity.text("description");
  return description === JOIN_DESCRIPTION || description === GUARD_DESCRIPTION;
}

function warnKeptAsExtra(activity: JsonReader, name: string, reason: string): void {
  activity.warn("", "import-kept-as-extra", `${name} ${reason}. It is in extraActivities, as it was.`);
}

/** Why a Spark activity cannot be a job, apart from its dependencies. The text follows the activity's name. */
function findObstacle(activity: JsonReader, clusterName: string | undefined): string | undefined {
  const properties = activity.child("typeProperties");
  const references = [activity.child("linkedServiceName"), properties.child("sparkJobLinkedService")];
  const dynamicProperty = STATIC_PROPERTIES.find((key) => isDynamic(properties.take(key)));
  const dynamicPolicy = STATIC_POLICIES.find((key) => isDynamic(activity.child("policy").take(key)));
  const dynamicKey = dynamicProperty ?? dynamicPolicy;

  if (dynamicKey) return `has an expression for the whole of ${dynamicKey}`;
  if (activity.text("state")?.toLowerCase() === "inactive") return "is inactive";
  if (activity.reference("linkedServiceName") !== clusterName) return "runs on another cluster than the first job";
  const passesParameters = references.some((reference) => reference.child("parameters").hasKeys());
  return passesParameters ? "passes parameters to a linked service" : undefined;
}

function importJob(
  name: string,
  activity: JsonReader,
  dependencies: DependencyArgs,
  parameters: PipelineParameters,
): ImportedJob {
  const properties = activity.child("typeProperties");
  const policy = activity.child("policy");
  const sparkConfig = importSparkConfig(activity, properties, parameters);
  const args = {
    description: activity.withoutMarker("description", activity.text("description")),
    rootPath: importRequiredText(name, properties, "rootPath", parameters),
    entryFilePath: importRequiredText(name, properties, "entryFilePath", parameters),
    className: properties.text("className"),
    arguments: importArguments(name, properties, parameters),
    sparkConfig,
    proxyUser: importOptionalText(properties.take("proxyUser"), parameters),
    getDebugInfo: unlessDefault(properties.choice("getDebugInfo", Object.values(DebugInfo)), "None"),
    timeout: unlessDefault(importDuration(policy, "timeout"), "12h"),
    retries: unlessDefault(policy.number("retry"), 0),
    retryInterval: unlessDefault(importDuration(policy, "retryIntervalInSeconds", "s"), "30s"),
    ...dependencies,
  };
  const storageName = properties.reference("sparkJobLinkedService");

  // This key has no effect on an active activity, so leaving it out needs no warning.
  activity.take("onInactiveMarkAs");
  for (const reader of [activity, properties, policy]) reader.reportUntaken();
  return { name, args: withSqlEntry(args), storageName };
}

function importSparkConfig(activity: JsonReader, properties: JsonReader, parameters: PipelineParameters): Properties {
  if (typeof properties.take("sparkConfig") === "string") properties.drop("sparkConfig", "is not an object");
  const sparkConfig = mapValues(properties.child("sparkConfig").value, (value) =>
    importOptionalText(value, parameters),
  );

  // One attempt is the library's default, but not YARN's.
  if (sparkConfig[YARN_ATTEMPTS] === "1") {
    delete sparkConfig[YARN_ATTEMPTS];
  } else if (sparkConfig[YARN_ATTEMPTS] === undefined) {
    const warning = commandFinding(
      "import-behaves-differently",
      "YARN will no longer run a failed job a second time by itself.",
      `Use retries for that, or keep the old behaviour with "${YARN_ATTEMPTS}": "2" in sparkConfig.`,
    );
    activity.context.warnOnce(activity.place(), warning);
  }
  return sparkConfig;
}

function importArguments(jobName: string, properties: JsonReader, parameters: PipelineParameters): string[] {
  function warnOfShell(): void {
    properties.warn(
      "arguments",
      "import-needs-attention",
      `YARN's shell alters an argument of ${jobName}, and the program uses expression() to keep that behaviour.`,
      "To pass the text unchanged, write it as a plain string.",
    );
  }
  return properties.list("arguments").map((argument) => importArgument(argument ?? "", parameters, warnOfShell));
}

/** A property that every job needs. If the activity lacks it, the program reads it from config. */
function importRequiredText(
  jobName: string,
  properties: JsonReader,
  key: string,
  parameters: PipelineParameters,
): string {
  const text = importOptionalText(properties.take(key), parameters);
  if (text !== undefined) return text;
  properties.warn(key, "import-needs-config", `${jobName} has no ${key}. It is read from config.`);
  return properties.context.configPlaceholder(`${jobName} ${key}`);
}

function importOptionalText(value: unknown, parameters: PipelineParameters): string | undefined {
  return value === undefined || value === null ? undefined : importText(value, parameters.names);
}

function unlessDefault<T>(value: T, defaultValue: T): T | undefined {
  return value === defaultValue ? undefined : value;
}
