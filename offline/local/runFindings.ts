import { checkRecord, type ClusterLosses, type RecordedJob } from "../../runs/record/findings";
import type { Finding } from "../../support/findings";
import { andAfter } from "../azure/jobOrder";
import type { RestActivity } from "../azure/rest";

/** Judges the records of one run's jobs, as they end. */
export class RunFindings {
  private readonly jobs = new Map<string, RecordedJob>();

  /** @param activities All of the pipeline's, even if only some are run. */
  constructor(
    private readonly activities: RestActivity[],
    private readonly ignoredIds: string[],
  ) {}

  /** The findings that an attempt adds. */
  add(job: RecordedJob, cluster: ClusterLosses): Finding[] {
    const waitsFor = (later: string, earlier: string): boolean => andAfter(this.activities, [earlier]).includes(later);
    const neighbours = [...this.jobs.values()].filter(
      ({ name }) => !waitsFor(job.name, name) && !waitsFor(name, job.name),
    );
    this.jobs.set(job.name, job);
    return checkRecord(job, neighbours, cluster).filter(({ id }) => !this.ignoredIds.includes(id));
  }
}
