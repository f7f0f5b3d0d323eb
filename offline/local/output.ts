import { appendFileSync, readFileSync } from "node:fs";
import { toSeconds } from "../../support/time";
import { extractJobError, TRACEBACK } from "../../runs/sparkLog";
import type { Attempt } from "./sparkJob";

/** The start of a line that Ivy prints to stdout, for a job with Maven packages. */
const IVY_BANNER = ":: loading settings ::";

/** Writes all that a job and Spark print to the log, and shows the job's own output to the user as it comes. */
export class JobOutput {
  /** For each stream, the text after its last line break. */
  private readonly partialLine = { stdout: "", stderr: "" };
  /**
   * The lines of stdout from the first traceback on. They are held back so that they are shown only once: as the error
   * if the job fails, or as output if it goes on to succeed.
   */
  private readonly heldBack: string[] = [];

  constructor(private readonly attempt: Attempt) {}

  /** Takes the next piece of a stream, which may end in the middle of a line. */
  write(text: string, stream: "stdout" | "stderr"): void {
    const lines = (this.partialLine[stream] + text).split("\n");
    this.partialLine[stream] = lines.pop() ?? "";
    const masked = lines.map((line) => this.attempt.mask(line));
    appendFileSync(this.attempt.log, masked.map((line) => `${line}\n`).join(""));
    if (stream === "stdout") masked.forEach((line) => this.showOrHoldBack(line));
  }

  /**
   * Ends the output, and gives the job's error if it failed.
   * @param explainError May improve on that error, with what it finds in the whole log.
   */
  end(
    result: { code: number; timedOut: boolean },
    explainError?: (jobError: string, log: string) => string,
  ): string | undefined {
    for (const stream of ["stdout", "stderr"] as const) {
      if (this.partialLine[stream]) this.write("\n", stream);
    }
    if (result.timedOut) return `The job was stopped at its timeout of ${toSeconds(this.attempt.timeout)} seconds.`;
    if (result.code === 0) {
      this.heldBack.forEach((line) => this.attempt.onOutput(line));
      return undefined;
    }

    const log = readFileSync(this.attempt.log, "utf8");
    const jobError = extractJobError(this.heldBack.length > 0 ? this.heldBack.join("\n") : log);
    return explainError?.(jobError, log) ?? jobError;
  }

  private showOrHoldBack(line: string): void {
    if (line.startsWith(IVY_BANNER)) return;
    if (this.heldBack.length > 0 || TRACEBACK.test(line)) {
      this.heldBack.push(line);
    } else {
      this.attempt.onOutput(line);
    }
  }
}
