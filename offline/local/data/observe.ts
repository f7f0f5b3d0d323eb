// Makes the record of one attempt at a job on this machine.
import { createReadStream, existsSync, readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { readEventLogs } from "../../../runs/record/eventLog";
import type { JobRecord } from "../../../runs/record/types";
import { makeScratchFolder, removeFolder } from "../../../support/scratch";
import type { LocalCatalog } from "./catalog";
import { withChanges } from "./changes";
import { LEFT_FOLDER } from "./leftFiles";
import { compare, MOST_ENTRIES, takeSnapshot } from "./snapshot";
import { containerFolders, type LocalStorage } from "./storage";

/** The part of an attempt that says where its data goes. */
export interface Observed {
  storage: LocalStorage;
  catalog: LocalCatalog;
  /** A new folder for this attempt. */
  folder: string;
  /** If given, Spark's event log is kept in this folder. */
  eventLogFolder?: string;
}

/** The start of a path that the job gave as a relative one, in a quick run. */
const WORKING_DIRECTORY = /^file:.*?\/container_local\//;

/** The attempts that are running. A back-fill makes several side by side. */
const running = new Set<{ data: string; isAlone: boolean }>();

/**
 * Runs a job, and gives its result with its record.
 * @param run Takes the settings that make Spark write its event log.
 */
export async function observe<T>(
  attempt: Observed,
  run: (settings: Record<string, string>) => Promise<T>,
): Promise<{ result: T; record: JobRecord }> {
  const { catalog } = attempt;
  const { data } = attempt.storage;
  const snapshot = (): ReturnType<typeof takeSnapshot> => takeSnapshot([...containerFolders(data), catalog.warehouse]);
  const self = { data, isAlone: true };
  for (const other of running) if (other.data === data) other.isAlone = self.isAlone = false;
  running.add(self);

  // The log may hold secrets, so it is not kept.
  const logFolder = attempt.eventLogFolder ?? makeScratchFolder("events");
  try {
    const earlierLogs = readdirSync(logFolder);
    const before = snapshot();
    const result = await run(eventLogSettings(logFolder));
    const after = before && snapshot();

    const logs = readdirSync(logFolder).filter((name) => !earlierLogs.includes(name) && !name.startsWith("."));
    const logged = await readEventLogs(streamsOf(logs.sort().map((name) => join(logFolder, name))));
    const reads = logged.reads.map((read) => ({ ...read, name: read.name.replace(WORKING_DIRECTORY, "") }));
    const record = { ...logged, reads, left: leftBy(attempt) };
    if (!before || !after) {
      const gap = `The data folder has over ${MOST_ENTRIES.toLocaleString("en")} files, so it is not searched for changes.`;
      return { result, record: { ...record, gaps: [...record.gaps, gap] } };
    }
    const places = { data, tableFolders: (name: string) => catalog.foldersOf(name) };
    const whole = withChanges(record, compare(before, after), places);
    return { result, record: self.isAlone ? whole : { ...whole, changes: undefined } };
  } finally {
    running.delete(self);
    if (!attempt.eventLogFolder) removeFolder(logFolder);
  }
}

function eventLogSettings(folder: string): Record<string, string> {
  return {
    "spark.eventLog.enabled": "true",
    "spark.eventLog.dir": pathToFileURL(folder).href,
    "spark.eventLog.compress": "false",
    "spark.eventLog.rolling.enabled": "false",
  };
}

/** Each file is opened only when its turn comes. */
function* streamsOf(files: string[]): Generator<AsyncIterable<Buffer>> {
  for (const file of files) if (statSync(file).isFile()) yield createReadStream(file);
}

function leftBy(attempt: Observed): JobRecord["left"] {
  const folder = join(attempt.folder, LEFT_FOLDER);
  if (!existsSync(folder)) return undefined;
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return { folder, files: entries.map(({ parentPath, name }) => relative(folder, join(parentPath, name))).sort() };
}
