// A job gets each of its secrets from a Web activity that runs just before it.
// https://learn.microsoft.com/azure/data-factory/how-to-use-azure-key-vault-secrets-pipeline-activities
//
// Jobs do not share these activities, and a job's own run one after another. So a run can be resumed from a job's first
// read, and no other job is run again.
import type { JobPlan } from "../job/check";
import { activitiesWithin, type Activity, unusedActivityName } from "./activities";
import { type Jobs, wireActivities, type Wiring } from "./wiring";

export const MOST_ACTIVITIES = 120;
/** The start of the name of each such activity. */
export const SECRET_READ_PREFIX = "Read secret ";
/** The user property in which the activity has the secret's key in `secrets`. */
export const SECRET_PROPERTY = "secretName";

/** One activity that reads a secret. */
export interface SecretRead {
  name: string;
  job: string;
  /** The key in `secrets`. */
  secret: string;
}

/** The activities that are added to a pipeline, and how all of them are connected. */
export interface Layout extends Wiring {
  secretReads: SecretRead[];
  activityCount: number;
  /** Whether the exact wiring would take too many activities, so that any skipped job counts as a failed one. */
  isSimplified: boolean;
}

export function layOutActivities(jobs: Record<string, JobPlan>, extras: Activity[]): Layout {
  const secretReads = planSecretReads(jobs, extras);
  const steps = withSecretReads(jobs, secretReads);
  const layOut = (isSimplified: boolean): Layout => {
    const wiring = wireActivities(steps, extras, isSimplified);
    const activityCount = Object.keys(steps).length + activitiesWithin(wiring.others).length;
    return { ...wiring, secretReads, activityCount, isSimplified };
  };
  const exact = layOut(false);
  return exact.activityCount > MOST_ACTIVITIES ? layOut(true) : exact;
}

function planSecretReads(jobs: Record<string, JobPlan>, extras: Activity[]): SecretRead[] {
  const usedNames = [...Object.keys(jobs), ...activitiesWithin(extras).map(({ name }) => name as string)];
  const reads: SecretRead[] = [];
  for (const [job, { runSecrets }] of Object.entries(jobs)) {
    for (const secret of runSecrets.keys) {
      const name = unusedActivityName(`${SECRET_READ_PREFIX}${secret} for ${job}`, usedNames.filter(isText));
      usedNames.push(name);
      reads.push({ name, job, secret });
    }
  }
  return reads;
}

/** The name of a nested activity may be an `Output`, or be missing. */
function isText(name: unknown): boolean {
  return typeof name === "string";
}

/** The jobs, with each read put between its job and what that job waits for. */
function withSecretReads(jobs: Jobs, reads: SecretRead[]): Jobs {
  const steps = { ...jobs };
  for (const { name, job } of reads) {
    steps[name] = steps[job];
    steps[job] = { dependsOn: [name], onFailureOf: [] };
  }
  return steps;
}
