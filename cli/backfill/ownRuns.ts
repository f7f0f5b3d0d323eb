// A trigger starts runs too, and it does not look for a run that a back-fill has made.
import type { Document } from "../../offline/azure/rest";
import { firingTimes, recurrenceOf } from "../../offline/azure/schedule";
import { DAY } from "../../support/time";
import { HISTORY_DAYS } from "../azure/history";
import { type Identity, triggerValuesAt } from "./identity";
import { CLOCK_ERROR, type PastRun } from "./target";

/**
 * Those of these past times that the trigger will run by itself, now or once it is started. A tumbling window runs
 * every window from its start time, oldest first. A schedule never catches up, but its latest run may not show yet.
 * https://learn.microsoft.com/azure/data-factory/how-to-create-tumbling-window-trigger
 */
export function timesAheadOfTrigger(trigger: Document, times: number[], runs: PastRun[], identity: Identity): number[] {
  const { type, runtimeState } = trigger.properties;
  const { startTime, endTime = "" } = recurrenceOf(trigger.properties);
  const ownTimes = times.filter((due) => due > Date.parse(startTime) && !(due > Date.parse(endTime)));
  if (runtimeState === undefined || ownTimes.length === 0) return [];
  if (type !== "TumblingWindowTrigger") {
    return ownTimes.filter((due) => runtimeState === "Started" && due > Date.now() - CLOCK_ERROR);
  }
  const reached = latestWindowRun(trigger, ownTimes[0], runs, identity);
  return ownTimes.filter((due) => due > reached);
}

/** The end of the latest window that the trigger has run, if that is `from` or later. */
function latestWindowRun(trigger: Document, from: number, runs: PastRun[], identity: Identity): number {
  const recurrence = recurrenceOf(trigger.properties);
  const windowEnds: number[] = [];
  for (const due of firingTimes(recurrence, from - 1)) {
    if (due > Date.now() || due > Date.parse(recurrence.endTime ?? "")) break;
    windowEnds.push(due);
  }

  const ownRuns = runs.filter((run) => run.trigger?.toLowerCase() === trigger.name.toLowerCase());
  if (ownRuns.length === 0) {
    // A started trigger with windows to run would have begun, so with none due within the history it has run them all.
    const lastEnd = windowEnds.at(-1) as number;
    const isDone = trigger.properties.runtimeState === "Started" && lastEnd < Date.now() - HISTORY_DAYS * DAY;
    return isDone ? lastEnd : -Infinity;
  }
  const valuesAt = (due: number): Record<string, string> => triggerValuesAt(trigger, due);
  const byTime = identity.ofTime(valuesAt, from);
  const keys = new Set(ownRuns.map(({ values }) => byTime.keyOf(values)));
  return windowEnds.findLast((due) => keys.has(byTime.keyOf(valuesAt(due)))) ?? -Infinity;
}
