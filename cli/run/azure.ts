import type { PipelineRun } from "@azure/arm-datafactory";
import { UserError } from "../../support/errors";
import { abortOnInterrupt } from "../../support/processes";
import { rethrowAsUserError } from "../azure/clientErrors";
import { connect } from "../azure/connect";
import { hasFailed, readsSecret } from "../azure/errorCodes";
import { findRun, listRunGroups } from "../azure/history";
import type { Connection, RemotePipeline } from "../azure/remotePipeline";
import { followRun } from "./follow";
import type { RunOptions } from "./options";

const RESUMABLE_STATUSES = ["Failed", "Cancelled"];

/** `spark-pipeline run` without `--local`. Returns the exit code. */
export function run(options: RunOptions): Promise<number> {
  return runOnAzure(options, {}, abortOnInterrupt());
}

/** Starts, resumes, follows or cancels a run on Azure, as the flags ask. Returns the exit code. */
export async function runOnAzure(
  options: RunOptions,
  connection: Partial<Connection>,
  signal: AbortSignal,
): Promise<number> {
  const pipeline = await connect(options, connection);
  if (options.cancel && options.runId) {
    await pipeline.cancel(options.runId);
    console.log(`Asked Azure to cancel the run ${options.runId}.`);
    return 0;
  }
  const runId = options.runId ?? (await startRun(pipeline, options, signal));
  console.error(`Run ${runId}: ${pipeline.monitorUrl(runId)}`);
  return followRun(pipeline, runId, signal, options);
}

function startRun(pipeline: RemotePipeline, { resume, parameter }: RunOptions, signal: AbortSignal): Promise<string> {
  if (!resume) return pipeline.start(parameter ?? {}, signal);
  return resumeRun(pipeline, resume === true ? undefined : resume, signal);
}

/** Reruns the run with this id, or the latest run, from its failed activities. Returns the new run's id. */
async function resumeRun(pipeline: RemotePipeline, wantedId: string | undefined, signal: AbortSignal): Promise<string> {
  const run = await findRun(pipeline, wantedId);
  const { runId = "", status = "", isLatest, invokedBy } = run;
  if (!RESUMABLE_STATUSES.includes(status)) {
    const hint = wantedId === undefined ? await suggestLastFailedRun(pipeline) : "";
    throw new UserError(`The run ${runId} is ${status}, so there is nothing to resume.${hint}`);
  }
  if (isLatest === false) {
    throw new UserError(`The run ${runId} has been run again since. spark-pipeline runs lists its reruns.`);
  }
  if (invokedBy?.invokedByType === "TumblingWindowTrigger") {
    console.error(
      "The trigger will go on showing this window as failed. To change that, rerun it in Data Factory Studio.",
    );
  }
  const firstRead = await secretReadToRepeat(pipeline, run);
  console.error(`Resuming ${runId} from what failed`);
  return pipeline.rerun(runId, firstRead, signal);
}

/**
 * Microsoft does not say whether a rerun still has a secure output of the run before it. So a job with secrets is rerun
 * from the first activity that reads one for it. Data Factory takes only one activity to start from.
 */
async function secretReadToRepeat(pipeline: RemotePipeline, run: PipelineRun): Promise<string | undefined> {
  const { activities = [] } = await pipeline.definition();
  const reads = activities.filter(({ name, type }) => readsSecret(name, type));
  if (reads.length === 0) return undefined;
  function firstReadBefore(name: string | undefined): string | undefined {
    const [dependency] = activities.find((activity) => activity.name === name)?.dependsOn ?? [];
    const isRead = reads.some((read) => read.name === dependency?.activity);
    return isRead ? (firstReadBefore(dependency.activity) ?? dependency.activity) : undefined;
  }

  const attempts = await pipeline.activityRuns(run.runId ?? "", run).catch(rethrowAsUserError("read the run"));
  const lastAttempts = new Map(attempts.map((attempt) => [attempt.activityName, attempt]));
  const unfinished = [...lastAttempts.values()].filter(
    (attempt) => hasFailed(attempt) || attempt.status === "Cancelled",
  );
  const firstReads = unfinished.map(({ activityName }) => firstReadBefore(activityName));
  if (firstReads.length === 1) return firstReads[0];
  if (firstReads.some(Boolean)) {
    console.error(
      "Several activities failed, so the secrets are not read from Key Vault again. If a job is missing a secret, start a new run.",
    );
  }
  return undefined;
}

async function suggestLastFailedRun(pipeline: RemotePipeline): Promise<string> {
  const [group] = await listRunGroups(pipeline, { statuses: RESUMABLE_STATUSES, limit: 1 });
  return group ? ` For the last that failed, use --resume ${group[0].runId}` : "";
}
