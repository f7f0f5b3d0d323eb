import type { RestError } from "@azure/core-rest-pipeline";
import { firstLine } from "../azure/clientErrors";

/** The kinds of check. `--json` shows them, so none is ever renamed. */
export type CheckName =
  | "registration"
  | "version"
  | "node-size"
  | "quota"
  | "identity"
  | "rights"
  | "policy"
  | "account"
  | "vault"
  | "deployment"
  | "deployed-version"
  | "factory-role"
  | "trigger";

export const REDEPLOY = "Run: pulumi up --refresh";

/** What a check found. "unknown" means that it could not be checked. */
export interface Verdict {
  status: "pass" | "fail" | "unknown";
  message: string;
  fix?: string;
}

/** One line of the report. */
export interface Result extends Verdict {
  check: CheckName;
  /** What was checked, such as "Microsoft.HDInsight". */
  subject: string;
}

export function pass(message: string): Verdict {
  return { status: "pass", message };
}

export function fail(message: string, fix: string): Verdict {
  return { status: "fail", message, fix };
}

export function unknown(reason: string, fix?: string): Verdict {
  return { status: "unknown", message: `could not be checked: ${reason}`, fix };
}

/** Runs one check. If Azure does not answer it, the result says so, and the other checks go on. */
export async function runCheck(check: CheckName, subject: string, judge: () => Promise<Verdict>): Promise<Result> {
  return { check, subject, ...(await judge().catch(verdictForError)) };
}

function verdictForError(error: unknown): Verdict {
  const { name, message, statusCode } = error as RestError;
  if (name === "AbortError") return unknown("Azure did not answer in time.", "Try again.");
  if (statusCode === 403) return unknown(firstLine(message), "The role Reader on the subscription would allow it.");
  const isPassingFault = name === "RestError" && (!statusCode || statusCode === 429 || statusCode >= 500);
  return unknown(firstLine(message), isPassingFault ? "Try again." : undefined);
}
