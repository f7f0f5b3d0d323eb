// Makes a job's record from Spark's event log, which is a line of JSON for each event and may have gigabytes.
import { replaceDeep } from "../../support/records";
import { maskCredentials } from "../../support/secrets/mask";
import { forEachLine } from "./lines";
import { type Handlers, Recorder } from "./recorder";
import type { JobRecord } from "./types";

/** Only a huge plan makes so long a line. Parsed, it takes several times that. */
const MOST_LINE_BYTES = 16 * 1024 * 1024;
/** The start of a line. Captures the last part of the event's name. */
const EVENT_NAME = /^\{"Event":"(?:[^"]*[.$])?(\w+)"/;
const LONGEST_NAME = 160;

/**
 * It never throws: what cannot be read is in the record's `gaps`.
 * @param logs One for each Spark context of the job's, in order.
 */
export async function readEventLogs(logs: Iterable<AsyncIterable<Buffer>>): Promise<JobRecord> {
  const recorder = new Recorder();
  try {
    for (const log of logs) await forEachLine(log, MOST_LINE_BYTES, (line) => readLine(line, recorder));
  } catch (error) {
    recorder.gaps.add(`Spark's event log could not be read: ${(error as Error).message}`);
  }
  return recorder.finish();
}

/** The record with all its texts masked. */
export function withoutSecrets(record: JobRecord, mask: (text: string) => string): JobRecord {
  return replaceDeep(record, (part) =>
    typeof part === "string" ? maskCredentials(mask(part)) : undefined,
  ) as JobRecord;
}

function readLine(line: Buffer | undefined, { handlers, gaps }: Recorder): void {
  if (!line) return void gaps.add("A query's plan is too large to be read.");
  try {
    const name = EVENT_NAME.exec(line.toString("latin1", 0, LONGEST_NAME))?.[1];
    if (name === undefined) throw new SyntaxError();
    if (Object.hasOwn(handlers, name)) handlers[name as keyof Handlers](JSON.parse(line.toString()) as never);
  } catch {
    gaps.add("Some lines of Spark's event log could not be read.");
  }
}
