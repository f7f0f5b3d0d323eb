import type * as pulumi from "@pulumi/pulumi";
import { isRecord, mapValues } from "../../support/records";
import { isPending, type OptionalInput } from "../core/inputs";
import type { Arg } from "../core/rules/arg";
import { matching } from "../core/rules/scalars";
import { refine, type Rule } from "../core/rules/shapes";
import { fillInKnownHelpers, smallestContext } from "../core/text/compile";
import { entityNameRule } from "../factory/check";
import type { VaultSecret } from "../factory/secrets";
import type { JobPlan } from "../job/check";
import type { DataLakePlan } from "../job/dataLakes";
import { sparkSettings } from "../job/settings";
import type { Activity } from "./activities";
import type { ParameterArgs } from "./args";
import { layOutActivities, MOST_ACTIVITIES } from "./secretReads";
import type { Wiring } from "./wiring";

const MOST_PIPELINE_BYTES = 200 * 1024;
/** Every Spark activity takes at least this many bytes, in addition to its job's own values. */
const ACTIVITY_OVERHEAD_BYTES = 300;

/** What the estimate puts around a helper's code, and the pipeline may lack. */
const AROUND_CODE = /@\{(string\()?|\)?\}/g;

const ENTITY_NAME = entityNameRule(140);
/** Like the name of anything else in a factory, but with no `#`. */
const PIPELINE_NAME = new RegExp(`(?!.*#)${ENTITY_NAME.pattern.source}`, "u");

/** The pipeline's own part of the plan. */
export interface PipelinePlan {
  pipelineName: pulumi.Input<string>;
  description?: OptionalInput<string>;
  concurrency?: OptionalInput<number>;
  /** The time after which a run counts as slow. */
  slowAfter?: pulumi.Input<number>;
  parameters: Record<string, ParameterArgs>;
  variables: Record<string, ParameterArgs>;
  jobs: Record<string, JobPlan>;
  secrets: Record<string, VaultSecret>;
  dataLakes: DataLakePlan[];
  extraActivities: Activity[];
  /** The names of those whose output is secure. */
  secureActivities: string[];
}

/** The rule for `pipelineName`. */
export const pipelineName: Rule<string> = refine(
  matching(PIPELINE_NAME, "invalid-name", "is not a pipeline's name.", `${ENTITY_NAME.rule} #`),
  // Both Azure providers refuse a name whose first letter is not ASCII, so such a name gets an underscore in front.
  (name) => (/^\W/.test(name) ? `_${name}` : name),
);

/** Reports a pipeline that has more activities or more bytes than Data Factory allows. */
export function checkLimits(plan: PipelinePlan, jobsArg: Arg): void {
  const { dependsOn, others, activityCount, isSimplified } = layOutActivities(plan.jobs, plan.extraActivities);
  if (activityCount <= MOST_ACTIVITIES && isSimplified) {
    const problem =
      "leave no room for the activities that tell a needless job from a failed one. A job with onFailureOf also runs when what it watches was not needed.";
    jobsArg.report("handlers-simplified", problem, "Split the pipeline.");
  } else if (activityCount > MOST_ACTIVITIES) {
    jobsArg.report(
      "pipeline-too-large",
      `make ${activityCount} activities, and Data Factory's limit is ${MOST_ACTIVITIES}.`,
      "Split the pipeline.",
    );
  }

  const bytes = leastPipelineBytes(plan, { dependsOn, others });
  if (bytes > MOST_PIPELINE_BYTES) {
    jobsArg.report(
      "pipeline-too-large",
      `make a pipeline of ${Math.ceil(bytes / 1024)} KB, and Data Factory's limit is 200 KB.`,
      "Move long texts to files.",
    );
  }
}

/** A low estimate, so that a pipeline that would fit is not refused. */
function leastPipelineBytes({ description, parameters, variables, jobs }: PipelinePlan, wiring: Wiring): number {
  const jobValues = mapValues(jobs, (job) => [job.description, job.entryFilePath, job.arguments, sparkSettings(job)]);
  const overhead = ACTIVITY_OVERHEAD_BYTES * Object.keys(jobs).length;
  return leastJsonBytes([description, parameters, variables, wiring, jobValues]) + overhead;
}

/** A low estimate of a value's size as JSON. It leaves out whatever has not resolved. */
function leastJsonBytes(value: unknown): number {
  if (isPending(value) || value === undefined) return 0;
  if (typeof value === "string") {
    const shortestText = fillInKnownHelpers(value, smallestContext({})).replace(AROUND_CODE, "");
    return Buffer.byteLength(JSON.stringify(shortestText));
  }
  if (Array.isArray(value)) return leastListBytes(value);
  if (isRecord(value)) return leastListBytes(Object.entries(value).flat());
  return 1;
}

/** One byte opens the list, and one follows each item. */
function leastListBytes(items: unknown[]): number {
  return items.reduce((sum: number, item) => sum + leastJsonBytes(item) + 1, 1);
}
