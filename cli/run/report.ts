// What `run --local --json` prints.
import type { Progress } from "../../runs/progress";
import type { JobRecord } from "../../runs/record/types";
import type { Finding } from "../../support/findings";
import { toSeconds } from "../../support/time";

export interface LocalRunReport {
  /** Left out if the program has an error, so that no run was made. */
  runId?: string;
  status: string;
  /** Each attempt at each activity, in order. */
  activities: {
    name: string;
    status: string;
    seconds: number;
    error?: { message: string };
    log?: string;
    record?: JobRecord;
  }[];
  /** Those about the program, and then those about the data. */
  findings: Finding[];
}

export function printReport(
  run: Pick<LocalRunReport, "runId" | "status">,
  programFindings: Finding[],
  events: Progress[],
): void {
  const ended = events.filter(({ status }) => status !== "InProgress");
  const report: LocalRunReport = {
    ...run,
    activities: ended.map(({ activity, status, duration = 0, error, log, record }) => ({
      name: activity,
      status,
      seconds: toSeconds(duration),
      error: error === undefined ? undefined : { message: error },
      log,
      record,
    })),
    findings: [...programFindings, ...ended.flatMap(({ findings = [] }) => findings)],
  };
  console.log(JSON.stringify(report, undefined, 2));
}
