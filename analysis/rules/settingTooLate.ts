import { compatibleCoordinate, PLAIN_COORDINATE } from "../../bundle";
import { quote } from "../../support/wording";
import type { PythonJob } from "../job";
import { isWholeText, type Value } from "../values/value";
import { mayHaveArtifact } from "./jarNotShipped";
import { type Problem, type Rule, script, SESSION } from "./rule";

const TOO_LATE = "in the code, which on a cluster is after Spark has started.";

export const settingTooLate: Rule<"setting-too-late"> = {
  id: "setting-too-late",
  summary: "The code sets `spark.jars.packages` or the driver's memory, which is too late once the job has started",
  why:
    "On your machine, Python starts Spark's JVM, and gives it these settings. On the cluster the JVM starts " +
    "first, and they are ignored.",
  errorCode: 2312,
  bad: script(SESSION.replace("builder", 'builder.config("spark.driver.memory", "8g")')),
  good: script(SESSION, { driver: { memory: "8g" } }),
  create: ({ job, reachability }) => ({
    sparkSetting: (found) =>
      reachability.judge(found, found.fact.value, (value) => checkSetting(found.fact.key, value, job)),
  }),
};

function checkSetting(key: string, value: Value, job: PythonJob): Problem | undefined {
  const { settings } = job.given;
  if (!settings || !isWholeText(value) || value === "") return undefined;
  if (key === "spark.driver.memory" && !settings.has(key)) {
    const fix = `Give the job driver: { memory: ${quote(value)} }.`;
    return { problem: `sets the driver's memory ${TOO_LATE}`, fix };
  }
  if (key !== "spark.jars.packages") return undefined;

  const coordinates = value
    .split(",")
    .map((item) => item.trim())
    .filter((item) => PLAIN_COORDINATE.test(item));
  const fitting = coordinates.map((item) => (job.plainRuntime && compatibleCoordinate(item, job.plainRuntime)) ?? item);
  const missing = fitting.filter((coordinate) => !mayHaveArtifact(coordinate, job));
  if (missing.length === 0) return undefined;
  const fix = `Add ${missing.map(quote).join(", ")} to the job's packages.`;
  return { problem: `sets spark.jars.packages ${TOO_LATE}`, fix };
}
