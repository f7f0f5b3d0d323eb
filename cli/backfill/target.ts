import type { Document, RestPipeline } from "../../offline/azure/rest";
import { MINUTE } from "../../support/time";

/** How far this machine's clock may be from Azure's. */
export const CLOCK_ERROR = 10 * MINUTE;

/** A run's parameters, as they would be typed after `-p`. */
export type Values = Record<string, string>;

/** A run that was started before. */
export interface PastRun {
  /** Absent if Azure did not confirm the start. */
  id?: string;
  started: number;
  values: Values;
  state: "succeeded" | "in progress" | "failed";
  /** The name of the trigger that started it. */
  trigger?: string;
  /** Why it is not known whether its work is there, and what to do about that. */
  doubt?: string;
}

/** The run for one of the times at which the trigger would have fired. */
export interface Slot {
  /** That time, on the clock of the trigger's zone. */
  time: string;
  values: Values;
  /** The values that tell this run from the others, with the defaults that it takes. None is a secret. */
  identity: Values;
  /** Whether a run with these values is a run for this slot. */
  matches: (values: Values) => boolean;
  earlierRun?: PastRun;
}

export interface RunResult {
  id: string;
  status: string;
  /** Why it failed, in one line. */
  error?: string;
}

/** Gives a slot its run, unless one is in progress, and waits for the end. Gives `undefined` if `stop` is aborted first. */
export type CompleteSlot = (slot: Slot, stop: AbortSignal) => Promise<RunResult | undefined>;

/** Where a back-fill runs: on Azure, or on this machine. */
export interface Target {
  pipelineName: string;
  /** Such as "on Azure". */
  place: string;
  parameters: RestPipeline["parameters"];
  /** The pipeline's schedules and tumbling windows. */
  triggers: Document[];
  /** The folder of the project's own records, and this pipeline's name among them. */
  records: { folder: string; name: string };
  pastRuns: () => Promise<PastRun[]>;
  /** Sets up what the runs share, for as long as `work` takes. */
  withRuns: <T>(work: (complete: CompleteSlot) => Promise<T>) => Promise<T>;
}
