import type { JobCode } from "../job";
import { Guard } from "../outline";
import { isEntryJudged, mayStartSessionUnseen, startsSpark } from "../session";
import { factsOfKind } from "../values";
import { type Rule, script, SESSION } from "./rule";
import { isUndefined } from "./undefinedName";

/** The names under which a notebook provides its Spark session. */
const NOTEBOOK_SESSIONS = ["spark", "sc", "sqlContext"];

export const noSparkSession: Rule<"no-spark-session"> = {
  id: "no-spark-session",
  summary: "The job starts no Spark session",
  why:
    "YARN waits for the job to start Spark, and counts one that ends without it as failed, even if it did its " +
    "work.",
  errorCode: 2312,
  bad: script(`print("done")`),
  good: script(`${SESSION}\nprint("done")`),
  create: (code) => ({
    end() {
      if (!lacksSession(code)) return undefined;
      const problem = "starts no Spark session, and YARN fails such a job.";
      return { problem, fix: "Call SparkSession.builder.getOrCreate()." };
    },
  }),
};

/** Whether it is certain that the job starts no session, and no other finding says how to start one. */
export function lacksSession(code: JobCode): boolean {
  const { importPath, reachability } = code;
  if (startsSpark(reachability.likely) || !isEntryJudged(code) || startsSpark(reachability.possibly)) return false;
  const usesNotebookSession = factsOfKind(reachability.likely, "undefinedName")
    .filter(({ fact }) => fact.guard !== Guard.Precaution && NOTEBOOK_SESSIONS.includes(fact.name))
    .some((found) => isUndefined(found, code));
  return !usesNotebookSession && !mayStartSessionUnseen(importPath, reachability.possibly);
}
