import { UserError } from "../support/errors";
import type { Reporter } from "../support/findings";
import { maskCredentials } from "../support/secrets/mask";

/**
 * Runs checks that read a job's code. The job may well be right when they fail, so that gives only a warning.
 * @param subject What is read, such as "Python code".
 */
export function tryToRead<T>(subject: string, reporter: Reporter<"code-not-read">, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    const reason = maskCredentials(error instanceof Error ? error.message : String(error)).replace(/\.$/, "");
    const [cause, fix] =
      error instanceof UserError
        ? ["could not start", "If ulimit -v is set, raise it: WebAssembly reserves 10 GB of addresses."]
        : ["failed", "Try the job with run --local. If it works, the fault is spark-pipeline's: please report it."];
    const problem = `has ${subject} that was not read, because the reader ${cause}: ${reason}.`;
    return reporter.withoutValue.report("code-not-read", problem, fix);
  }
}
