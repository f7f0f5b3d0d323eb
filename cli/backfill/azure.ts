// A back-fill on Azure. A request for a run has no idempotency key, so one that gets no answer is looked for in the
// history before it is sent again.
import { join } from "node:path";
import type * as adf from "@azure/arm-datafactory";
import type { Document } from "../../offline/azure/rest";
import { loadProject } from "../../offline/program/project";
import { ifReadable } from "../../support/errors";
import { DAY, pause } from "../../support/time";
import { firstLine, isNotFound } from "../azure/clientErrors";
import { connect } from "../azure/connect";
import { errorOf, hasFailed } from "../azure/errorCodes";
import { HISTORY_DAYS } from "../azure/history";
import { allOf, type Connection, type RemotePipeline, UnconfirmedStartError } from "../azure/remotePipeline";
import { FINAL_STATUSES, pollRun, sanitizerFor } from "../run/follow";
import { ensureWorkFolder, workFolderOf } from "../workFolder";
import type { BackfillOptions } from "./options";
import { type Start, StartLog } from "./startLog";
import { CLOCK_ERROR, type PastRun, type RunResult, type Slot, type Target } from "./target";
import { recordsName } from "./turns";

/** For how many poll intervals, five minutes in all, a run that has started may be missing from the history. */
const HISTORY_LAG_IN_POLLS = 20;
const MAX_UNCONFIRMED_STARTS = 3;
const NOT_STARTED = "NotStarted";

export async function azureTarget(options: BackfillOptions, connection: Partial<Connection>): Promise<Target> {
  const pipeline = await connect(options, connection);
  const [{ parameters }, triggers] = await Promise.all([pipeline.definition(), pipeline.triggers()]);
  // `--id` also works outside a project.
  const { cwd = ".", stack } = options;
  const projectRoot = ifReadable(() => loadProject(cwd, stack, {}).root) ?? cwd;
  const folder = options.dryRun ? workFolderOf(projectRoot) : ensureWorkFolder(projectRoot);
  const name = recordsName(pipeline.id);
  // The log is read only when it is this back-fill's turn.
  let runs: AzureRuns | undefined;
  const azureRuns = (): AzureRuns => (runs ??= new AzureRuns(pipeline, new StartLog(join(folder, `${name}.jsonl`))));
  return {
    pipelineName: pipeline.name,
    place: "on Azure",
    parameters,
    triggers: triggers.flatMap((trigger) => timeTrigger(trigger, pipeline.name) ?? []),
    records: { folder, name },
    pastRuns: () => azureRuns().past(),
    withRuns: (work) => work((slot, stop) => azureRuns().complete(slot, stop)),
  };
}

/** A trigger in REST form, if it starts this pipeline and is a tumbling window or a schedule such as the library writes. */
function timeTrigger({ name = "", properties }: adf.TriggerResource, pipelineName: string): Document | undefined {
  const { type, runtimeState, recurrence, pipelines = [] } = properties as adf.ScheduleTrigger;
  const { pipeline, frequency, interval, startTime, endTime, ...others } = properties as adf.TumblingWindowTrigger;
  const reference = [pipeline, ...pipelines].find(
    (candidate) => candidate?.pipelineReference?.referenceName.toLowerCase() === pipelineName.toLowerCase(),
  );
  if (!reference || !(properties.type === "TumblingWindowTrigger" || isCronLike(recurrence))) return undefined;

  const typeProperties = recurrence
    ? { recurrence }
    : { frequency, interval, startTime, endTime, delay: others.delay as unknown };
  // The client has turned the times into dates, and JSON turns them back.
  return JSON.parse(
    JSON.stringify({ name, properties: { type, runtimeState, pipeline: reference, typeProperties } }),
  ) as Document;
}

function isCronLike({ frequency, interval, schedule }: adf.ScheduleTriggerRecurrence = {}): boolean {
  const hasTimesOfDay = Boolean(schedule?.hours?.length && schedule.minutes?.length);
  return hasTimesOfDay && (frequency === "Month" || (interval === 1 && (frequency === "Day" || frequency === "Week")));
}

class AzureRuns {
  /** The runs that belong to another request, and so are not what an unconfirmed one started. */
  private readonly knownRunIds = new Set<string | undefined>();

  constructor(
    private readonly pipeline: RemotePipeline,
    private readonly log: StartLog,
  ) {}

  async past(): Promise<PastRun[]> {
    const oldestKept = Date.now() - HISTORY_DAYS * DAY;
    const history = await allOf(this.pipeline.runs(new Date(oldestKept)));
    // A run can arrive twice, because one that starts while we read pushes the others on to the next page.
    const historyById = new Map(history.map((run) => [run.runId, run]));
    // A run that has been run again is spoken for by its rerun.
    const fromHistory = [...historyById.values()].map(
      ({ runId, runStart, parameters = {}, status, isLatest, invokedBy }) => ({
        id: runId,
        started: runStart?.getTime() ?? Date.now(),
        values: parameters,
        state: isLatest === false ? ("failed" as const) : stateOf(status),
        trigger: invokedBy?.name,
      }),
    );
    const onlyInLog = this.log.starts.filter(({ id, status, started }) => {
      return !historyById.has(id) && (status !== undefined || started > oldestKept);
    });
    for (const { id } of this.log.starts) this.knownRunIds.add(id);
    // A run in the history comes before an unconfirmed request for it, and so is the one that its slot takes.
    return [...fromHistory, ...(await this.toPastRuns(onlyInLog))];
  }

  /** A factory that was deleted and created again has the same id, so the log may have runs of the old one. */
  private async toPastRuns(starts: Start[]): Promise<PastRun[]> {
    const created = starts.length > 0 ? await this.pipeline.factoryCreateTime() : undefined;
    const runs: PastRun[] = [];
    for (const { id, started, values, status } of starts) {
      const state = stateOf(status);
      const isOfOldFactory = started < Number(created) || (state === "in progress" && (await this.isGone(id)));
      const doubt =
        "The log of back-fills has runs of those times that this factory never had: it was deleted and created again. " +
        `If their results are gone too, delete ${this.log.file}. If not, give other days.`;
      runs.push({ id, started, values, state, doubt: isOfOldFactory ? doubt : undefined });
    }
    return runs;
  }

  private async isGone(runId: string | undefined): Promise<boolean> {
    return runId !== undefined && this.pipeline.getRun(runId).then(() => false, isNotFound);
  }

  async complete(slot: Slot, stop: AbortSignal): Promise<RunResult | undefined> {
    const start = await this.startOnce(slot, stop);
    while (start?.id && !stop.aborted) {
      const { run, activities = [] } = (await pollRun(this.pipeline, start.id, stop)) ?? {};
      if (run?.status && FINAL_STATUSES.includes(run.status)) {
        this.log.save({ ...start, status: run.status });
        return { id: start.id, status: run.status, error: await this.describeFailure(run, activities) };
      }
      await pause(this.pipeline.connection.pollInterval, stop);
    }
    if (start?.id) console.error(`The run ${start.id} goes on in Azure.`);
    return undefined;
  }

  /** Finds the slot's run, or else starts it. Gives `undefined` if `stop` is aborted first. */
  private async startOnce(slot: Slot, stop: AbortSignal): Promise<Start | undefined> {
    const { earlierRun } = slot;
    let start = earlierRun && this.loggedStartOf(earlierRun, slot);
    for (let attempt = 1; ; attempt++) {
      if (start && !start.id) start = await this.lookFor(start, slot, stop);
      if (start?.id || stop.aborted) return start;

      start = this.log.add(slot.identity);
      try {
        const id = await this.pipeline.start(slot.values, stop);
        this.knownRunIds.add(id);
        return this.log.save({ ...start, id });
      } catch (error) {
        const mayHaveStarted = error instanceof UnconfirmedStartError;
        if (!mayHaveStarted) this.log.save({ ...start, status: NOT_STARTED });
        if (!mayHaveStarted || attempt === MAX_UNCONFIRMED_STARTS) throw error;
      }
    }
  }

  private loggedStartOf({ id, started, values }: PastRun, slot: Slot): Start {
    const logged = this.log.starts.find((start) => (id ? start.id === id : start.values === values));
    this.knownRunIds.add(id);
    return logged ?? { key: id as string, id, started, values: slot.identity };
  }

  /** Looks in the history for the run that an unconfirmed request may have started, until it would be there. */
  private async lookFor(start: Start, slot: Slot, stop: AbortSignal): Promise<Start | undefined> {
    console.error(`Azure did not confirm the start for ${slot.time}. Looking for that run, for up to five minutes.`);
    const { pollInterval } = this.pipeline.connection;
    const earliest = new Date(start.started - CLOCK_ERROR);
    while (!stop.aborted) {
      const isLastLook = Date.now() > start.started + HISTORY_LAG_IN_POLLS * pollInterval;
      const runs = await allOf(this.pipeline.runs(earliest));
      const found = runs.find(({ runId, runStart = earliest, parameters = {} }) => {
        return !this.knownRunIds.has(runId) && runStart >= earliest && slot.matches(parameters);
      });
      if (found) {
        this.knownRunIds.add(found.runId);
        return this.log.save({ ...start, id: found.runId });
      }
      if (isLastLook) {
        this.log.save({ ...start, status: NOT_STARTED });
        break;
      }
      await pause(pollInterval, stop);
    }
    return undefined;
  }

  private async describeFailure(run: adf.PipelineRun, activities: adf.ActivityRun[]): Promise<string | undefined> {
    if (run.status !== "Failed") return undefined;
    const failed = activities.findLast(hasFailed);
    const error = failed && errorOf(failed);
    const sanitize = await sanitizerFor(run, this.pipeline);
    const message = firstLine(sanitize(error?.message ?? run.message ?? ""));
    return [error && sanitize(`${failed.activityName}:`), message, error?.hint].filter(Boolean).join(" ");
  }
}

/** A run that was cancelled, or never started, counts as failed: its time needs a new one. */
function stateOf(status = "Queued"): PastRun["state"] {
  if (status === "Succeeded") return "succeeded";
  return [...FINAL_STATUSES, NOT_STARTED].includes(status) ? "failed" : "in progress";
}
