// Azure's history shows a new run only after a while, and forgets it after 45 days. So a back-fill also keeps its own
// log of the runs that it asks for. The log is only appended to, so a crash can spoil no more than its last line.
import { randomUUID } from "node:crypto";
import { appendFileSync, readFileSync } from "node:fs";
import { ifReadable } from "../../support/errors";
import type { Values } from "./target";

/** One request for a run. It is logged before it is sent. */
export interface Start {
  key: string;
  started: number;
  values: Values;
  /** The run's id, once Azure has given it. */
  id?: string;
  /** How the run ended, or "NotStarted". */
  status?: string;
}

export class StartLog {
  private readonly startsByKey = new Map<string, Start>();

  constructor(readonly file: string) {
    const text = ifReadable(() => readFileSync(file, "utf8")) ?? "";
    for (const line of text.split("\n")) {
      const start = ifReadable(() => JSON.parse(line) as Start);
      if (start) this.startsByKey.set(start.key, start);
    }
  }

  get starts(): Start[] {
    return [...this.startsByKey.values()];
  }

  add(values: Values): Start {
    return this.save({ key: randomUUID(), started: Date.now(), values });
  }

  /** Logs a start again, with what is now known of it. */
  save(start: Start): Start {
    this.startsByKey.set(start.key, start);
    appendFileSync(this.file, `\n${JSON.stringify(start)}`);
    return start;
  }
}
