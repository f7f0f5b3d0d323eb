// The providers' flat inputs as Data Factory's own JSON, which nests what belongs to one type under typeProperties.
import { isRecord, mapValues } from "../../components/records";
import { type Dependency, INNER_ACTIVITIES } from "../../components/pipeline/activities";
import { TOKENS } from "./answers";
import type { Properties } from "./wire";

/** Something in a factory, as its REST API takes it. */
export interface Document<T = Typed> {
  name: string;
  properties: T;
}

/** A linked service, a trigger or an activity. */
export interface Typed extends Properties {
  type: string;
  typeProperties: Properties;
}

export interface RestActivity extends Typed {
  name: string;
  dependsOn?: Dependency[];
  policy?: { timeout?: unknown; retry?: unknown };
}

export interface RestPipeline extends Properties {
  activities: RestActivity[];
  parameters?: Record<string, { type: string; defaultValue?: unknown }>;
}

const ACTIVITY_KEYS = ["name", "type", "description", "dependsOn", "userProperties", "state", "onInactiveMarkAs"];
const EXECUTION_KEYS = ["linkedServiceName", "policy", "inputs", "outputs"];
// An on-demand cluster's `version` is shown where it is meant to go, which is under typeProperties.
const LINKED_SERVICE_KEYS = ["type", "description", "annotations", "connectVia", "parameters"];

export function restPipeline(inputs: Properties): Document<RestPipeline> {
  const [, properties] = partition(inputs, ["pipelineName", "factoryName", "resourceGroupName"]);
  const activities = (inputs.activities as Properties[]).map(nestActivity);
  return { name: inputs.pipelineName as string, properties: { ...properties, activities } };
}

export function restLinkedService(inputs: Properties): Document {
  return {
    name: inputs.linkedServiceName as string,
    properties: nest(inputs.properties as Properties, LINKED_SERVICE_KEYS),
  };
}

/** The other way: an activity in azure-native's shape. */
export function flattenActivity({ typeProperties, ...common }: Properties): Properties {
  return withInner({ ...common, ...(typeProperties as Properties) }, flattenActivity);
}

/** The trigger that @pulumi/azure makes of these inputs, or nothing for a resource that is no trigger. */
export function restTrigger(type: string, inputs: Properties): Document | undefined {
  const convert = TRIGGERS[type];
  const runtimeState = inputs.activated === false ? "Stopped" : "Started";
  if (!convert) return undefined;
  // Through JSON, to lose the keys that have no value.
  return JSON.parse(
    JSON.stringify({ name: inputs.name, properties: { ...convert(inputs), runtimeState } }),
  ) as Document;
}

const TRIGGERS: Record<string, ((inputs: Properties) => Typed) | undefined> = {
  [TOKENS.schedule]: ({ frequency, interval, startTime, timeZone, schedule, pipelines }) => {
    const { minutes, hours, daysOfWeeks, daysOfMonths, monthlies } = schedule as Properties;
    const monthlyOccurrences = (monthlies as Properties[] | undefined)?.map((one) => ({
      day: one.weekday,
      occurrence: one.week,
    }));
    const times = { minutes, hours, weekDays: daysOfWeeks, monthDays: daysOfMonths, monthlyOccurrences };
    return {
      type: "ScheduleTrigger",
      pipelines: (pipelines as Properties[]).map(pipelineReference),
      typeProperties: { recurrence: { frequency, interval, startTime, timeZone, schedule: times } },
    };
  },
  [TOKENS.tumblingWindow]: ({ frequency, interval, startTime, endTime, delay, maxConcurrency, retry, pipeline }) => {
    const retryPolicy = isRecord(retry) ? { count: retry.count, intervalInSeconds: retry.interval } : undefined;
    return {
      type: "TumblingWindowTrigger",
      pipeline: pipelineReference(pipeline as Properties),
      typeProperties: { frequency, interval, startTime, endTime, delay, maxConcurrency, retryPolicy },
    };
  },
  [TOKENS.blobEvent]: ({
    storageAccountId,
    events,
    blobPathBeginsWith,
    blobPathEndsWith,
    ignoreEmptyBlobs,
    pipelines,
  }) => ({
    type: "BlobEventsTrigger",
    pipelines: (pipelines as Properties[]).map(pipelineReference),
    typeProperties: { scope: storageAccountId, events, blobPathBeginsWith, blobPathEndsWith, ignoreEmptyBlobs },
  }),
};

function pipelineReference({ name, parameters = {} }: Properties): Properties {
  return { pipelineReference: { type: "PipelineReference", referenceName: name }, parameters };
}

function nestActivity(flat: Properties): RestActivity {
  return nest(withInner(flat, nestActivity), [...ACTIVITY_KEYS, ...EXECUTION_KEYS]) as RestActivity;
}

/** Converts the activities inside a loop, a condition or a switch's cases. */
function withInner(holder: Properties, convert: (activity: Properties) => Properties): Properties {
  return mapValues(holder, (value, key) => {
    if (!INNER_ACTIVITIES.includes(key) || !Array.isArray(value)) return value;
    return value.filter(isRecord).map((inner) => (key === "cases" ? withInner(inner, convert) : convert(inner)));
  });
}

function nest(flat: Properties, commonKeys: string[]): Typed {
  const [common, typeProperties] = partition(flat, commonKeys);
  return { ...common, type: flat.type as string, typeProperties };
}

function partition(all: Properties, keys: string[]): [Properties, Properties] {
  return [
    Object.fromEntries(keys.filter((key) => key in all).map((key) => [key, all[key]])),
    Object.fromEntries(Object.entries(all).filter(([key]) => !keys.includes(key))),
  ];
}
