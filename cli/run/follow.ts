import type { ActivityRun, PipelineRun } from "@azure/arm-datafactory";
import type { RestError } from "@azure/core-rest-pipeline";
import { showProgress, showResult } from "../../offline/local/display";
import { ERROR_CODES } from "./errorCodes";
import { type Connection, explain, pause, type RemotePipeline } from "./remotePipeline";
import { fetchSparkLogs } from "./sparkLogs";

const ENDED = ["Succeeded", "Failed", "Cancelled"];
const MOST_FAILED_POLLS = 40;
/** A new run can take a moment to be found, but these answers do not mend themselves for long. */
const LASTING = { statusCodes: [400, 401, 403, 404], polls: 4 };

/** Shows a run's progress until it ends, and gives the exit code. */
export async function followRun(
  pipeline: RemotePipeline,
  runId: string,
  connection: Connection,
  signal: AbortSignal,
): Promise<number> {
  const shown = new Map<string | undefined, string | undefined>();
  const again = `spark-pipeline run --id ${shellWord(pipeline.id)} --run-id ${shellWord(runId)}`;
  const howToGoOn = `To follow it again: ${again}\nTo cancel it:       ${again} --cancel`;

  for (let failedPolls = 0; !signal.aborted; await pause(connection.pollSeconds, signal)) {
    let run: PipelineRun, activities: ActivityRun[];
    try {
      run = await pipeline.status(runId, signal);
      activities = await pipeline.activityRuns(runId, run, signal);
      failedPolls = 0;
    } catch (error) {
      if (signal.aborted) break;
      const { statusCode = 0, message, name } = error as RestError;
      const isLasting = LASTING.statusCodes.includes(statusCode) || /Credential|Authentication/.test(name);
      if (++failedPolls >= (isLasting ? LASTING.polls : MOST_FAILED_POLLS)) {
        console.error(`The run's state is not known; it may still be in progress.\n${howToGoOn}`);
        explain("read the run")(error);
      }
      console.error(`Could not read the run's state, and will ask again: ${message.split("\n")[0]}`);
      continue;
    }

    for (const activity of activities.filter(({ activityRunId, status }) => shown.get(activityRunId) !== status)) {
      shown.set(activity.activityRunId, activity.status);
      await show(activity, pipeline, connection);
    }
    if (!ENDED.includes(run.status ?? "")) continue;
    if (run.status === "Failed" && !activities.some(({ status }) => status === "Failed")) console.error(run.message);
    return showResult(pipeline.name, run.status ?? "");
  }
  console.error(`The run goes on in Azure.\n${howToGoOn}`);
  return 1;
}

async function show(activity: ActivityRun, pipeline: RemotePipeline, connection: Connection): Promise<void> {
  const { activityName = "", status = "", durationInMs } = activity;
  const progress = { activity: activityName, status, seconds: durationInMs ? durationInMs / 1000 : undefined };
  // An activity that succeeded has an error too, of empty strings.
  const { errorCode, message } = (activity.error ?? {}) as { errorCode?: string; message?: string };
  if (!errorCode && !message) return showProgress(progress);

  const logs = activity.activityType === "HDInsightSpark" ? await fetchSparkLogs(activity, pipeline, connection) : {};
  const lines = [`Error ${errorCode}: ${message}`, ERROR_CODES[errorCode ?? ""], logs.error];
  showProgress({ ...progress, error: lines.filter(Boolean).join("\n"), log: logs.log });
}

function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
