// A SQL job is uploaded as two files of one name: launcher.py as its entry, and the SQL for the working directory.
import { join } from "node:path";
import type { LocalFile } from "../files/walk";
import { kindOfJob } from "../kinds";

/** A change to this file replaces a blob in every user's next deploy. */
export const SQL_LAUNCHER = join(__dirname, "launcher.py");
/** The working directory has no folders, and Livy refuses many characters in a name. */
const NOT_IN_NAME = /[^\p{L}\p{N}._-]/gu;

/** The file that Data Factory starts for an entry: "__sql__.reports.daily.py" for "reports/daily.sql". */
export function startFileOf(entry: string): string {
  return kindOfJob(entry) === "sql" ? `${stemOf(entry)}.py` : entry;
}

/** The blob that has the text of a SQL entry. */
export function sqlBlobOf(entry: string): string {
  return `files/${stemOf(entry)}.sql`;
}

/** The two files for each SQL file among the entries. */
export function sqlFilesFor(entries: string[], files: LocalFile[]): LocalFile[] {
  return files
    .filter(({ path }) => entries.includes(path) && kindOfJob(path) === "sql")
    .flatMap(({ path, source }) => [
      { path: startFileOf(path), source: SQL_LAUNCHER },
      { path: sqlBlobOf(path), source },
    ]);
}

function stemOf(entry: string): string {
  return `__sql__.${entry.slice(0, -".sql".length).replace(NOT_IN_NAME, ".")}`;
}
