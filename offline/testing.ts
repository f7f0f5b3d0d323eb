import { record } from "./program/record";
import type { EvaluateOptions, Evaluation } from "./program/report";
import { findComponents, summarize } from "./program/summarize";

export type { Document, RestActivity, RestPipeline, Typed } from "./azure/rest";
export type * from "./program/report";

/** Evaluates a Pulumi program under mocks, with no credentials and no Pulumi CLI, as `spark-pipeline check` does. */
export async function evaluate(options: EvaluateOptions = {}): Promise<Evaluation> {
  const { project, resources, problems, warnings } = await record(options);
  const pipelines = findComponents(resources).map(summarize);
  return { project: project.name, stack: project.stack, problems, warnings, pipelines };
}
