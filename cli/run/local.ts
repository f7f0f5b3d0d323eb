import { showResult } from "../../runs/progress";
import { abortOnInterrupt } from "../../support/processes";
import { findJournalToResume } from "./journal";
import { loadProgram, LocalPipeline, runsFolderOf } from "./localPipeline";
import type { RunOptions } from "./options";

/** `spark-pipeline run --local`: runs the program's pipeline on this machine. Returns the exit code. */
export async function run(options: RunOptions): Promise<number> {
  const signal = abortOnInterrupt();
  const program = await loadProgram(options, signal);
  if (!program) return 1;

  // A resumed run keeps the earlier run's flags, except those that are given again.
  const { stack } = program.project;
  const earlierRun = options.resume ? findJournalToResume(runsFolderOf(program), stack, options) : undefined;
  const flags = { ...earlierRun?.options, ...options, pipeline: earlierRun?.pipeline ?? options.pipeline };
  const parameters = { ...earlierRun?.options.parameter, ...options.parameter };

  const pipeline = new LocalPipeline(program, flags, signal);
  const { name } = pipeline.document;
  const { status = "" } = await pipeline.withRuns((start) => {
    console.error(`${earlierRun ? "Resuming" : "Running"} ${name} with its storage in ${pipeline.dataFolder}`);
    return start(parameters, earlierRun?.succeeded);
  });
  return showResult(name, status);
}
