import type { Value } from "../values/value";
import { type Problem, type Rule, script, SESSION } from "./rule";

/** `local`, `local[2]` or `local[*]`. */
const LOCAL_MASTER = /^local(\[|$)/;

export const localMaster: Rule<"local-master"> = {
  id: "local-master",
  summary: "The code sets Spark's master to `local`, so it would not use the cluster's workers",
  why:
    "A master in the code wins over the cluster's. The job then fails, or runs on one machine while you pay for " +
    "all of them. A jar's main class is checked for this too.",
  errorCode: 2312,
  bad: script(SESSION.replace("builder", 'builder.master("local[*]")')),
  good: script(SESSION),
  create: ({ reachability }) => ({
    sparkSetting: (found) =>
      found.fact.key === "spark.master" ? reachability.judge(found, found.fact.value, checkMaster) : [],
  }),
};

function checkMaster(master: Value): Problem | undefined {
  if (typeof master !== "string" || !LOCAL_MASTER.test(master)) return undefined;
  const problem = 'sets a "local" master, so the job would fail or use one node.';
  return { problem, fix: "Remove that: spark-submit sets it." };
}
