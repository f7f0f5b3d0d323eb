// Each local run keeps a journal beside its logs, so that `run --local --resume` can continue it.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RUN_CATALOG_FOLDER } from "../../offline/local/data/catalog";
import { LEFT_FOLDER } from "../../offline/local/data/leftFiles";
import { ifReadable, UserError } from "../../support/errors";
import { removeFolder } from "../../support/scratch";
import type { RunOptions } from "./options";

const JOURNAL_FILE = "run.json";
/** How many runs keep their tables and the files that their jobs left. */
const RUNS_WITH_DATA = 10;

/** The record of one local run. */
export interface Journal {
  runId: string;
  started: number;
  stack: string;
  /** The name of the component. */
  pipeline: string;
  /** The flags that a resumed run keeps. No secret is among them. */
  options: Pick<RunOptions, "parameter" | "job" | "data" | "yarn" | "secrets">;
  /** The names of the parameters whose values were not saved whole, because they hold a secret. */
  withheld: string[];
  /** The activities that have succeeded so far. */
  succeeded: string[];
  /** Set when the run ends. */
  status?: string;
}

/** Writes a journal into its run's folder. */
export function saveJournal(runsFolder: string, journal: Journal): void {
  const folder = join(runsFolder, journal.runId);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, JOURNAL_FILE), JSON.stringify(journal));
}

/** Removes the data of older runs, which may be large. Their logs and journals stay. */
export function pruneRuns(runsFolder: string): void {
  const newestFirst = readJournals(runsFolder).sort((a, b) => b.started - a.started);
  for (const { runId } of newestFirst.slice(RUNS_WITH_DATA).filter(({ status }) => status !== undefined)) {
    const folder = join(runsFolder, runId);
    const leftFolders = (ifReadable(() => readdirSync(folder)) ?? []).map((attempt) => join(attempt, LEFT_FOLDER));
    for (const path of [RUN_CATALOG_FOLDER, ...leftFolders].map((name) => join(folder, name)).filter(existsSync))
      removeFolder(path);
  }
}

/** The journal of the run that `--resume` names, or of the stack's latest run. Throws if it cannot be resumed. */
export function findJournalToResume(runsFolder: string, stack: string, options: RunOptions): Journal {
  const candidates = readJournals(runsFolder).filter(
    (journal) => journal.stack === stack && matchesFlags(journal, options),
  );
  const [latest] = candidates.sort((a, b) => b.started - a.started);
  if (!latest) throw new UserError(`The stack ${stack} has no such local run to resume. Start one with run --local.`);
  if (latest.status === "Succeeded") {
    throw new UserError(`The local run ${latest.runId} succeeded, so there is nothing to resume.`);
  }

  const missingNames = latest.withheld.filter((name) => !Object.hasOwn(options.parameter ?? {}, name));
  if (missingNames.length > 0) {
    const flags = missingNames.map((name) => `-p ${name}=VALUE`);
    throw new UserError(`Secrets are not kept. Add ${flags.join(" ")}`);
  }
  return latest;
}

function matchesFlags(journal: Journal, { resume, pipeline }: RunOptions): boolean {
  if (resume !== true) return journal.runId === resume;
  return pipeline === undefined || journal.pipeline === pipeline;
}

/** Every journal that can be read. */
export function readJournals(runsFolder: string): Journal[] {
  if (!existsSync(runsFolder)) return [];
  const journals: Journal[] = [];
  for (const runId of readdirSync(runsFolder)) {
    const path = join(runsFolder, runId, JOURNAL_FILE);
    const journal = ifReadable(() => JSON.parse(readFileSync(path, "utf8")) as Journal);
    if (!journal) continue;
    // An earlier release kept one name, and not a list.
    const { job } = journal.options ?? {};
    journals.push({ ...journal, options: { ...journal.options, job: job && [job].flat() } });
  }
  return journals;
}
