import { posix } from "node:path";
import { dataSourceNamed, dependencyFolder, type LocalFile, registeredSources } from "../../bundle";
import { quote } from "../../support/wording";
import type { PythonJob } from "../job";
import { isWholeText, type Value } from "../values/value";
import { type Problem, type Rule, script, SESSION } from "./rule";

export const jarNotShipped: Rule<"jar-not-shipped"> = {
  id: "jar-not-shipped",
  summary: "The code uses a format such as `delta`, and the job has no jar for it",
  why:
    "Spark has only a few formats built in, and finds any other in a jar. This is checked only on the default on- " +
    "demand cluster.",
  errorCode: 2312,
  bad: script(`${SESSION}\nspark.range(1).write.format("delta").save("/days")`),
  good: { job: { packages: ["io.delta:delta-core_2.12:2.3.0"] } },
  create: ({ job, reachability }) => ({
    dataSource: (found) => reachability.judge(found, found.fact.name, (name) => checkDataSource(name, job)),
  }),
};

function checkDataSource(name: Value, job: PythonJob): Problem | undefined {
  const source = typeof name === "string" ? dataSourceNamed(name) : undefined;
  const coordinate = job.plainRuntime && source?.coordinate?.(job.plainRuntime);
  if (!source || !coordinate || mayHaveArtifact(coordinate, job)) return undefined;
  if (shippedJars(job).some((jar) => registeredSources(jar.source).includes(source.className))) return undefined;
  const problem = `uses the format ${quote(source.name)}, for which Spark has no jar.`;
  return { problem, fix: `Add ${quote(coordinate)} to the job's packages.` };
}

/** Whether the job has some version of a Maven artifact, in `packages`, in a setting or among its jars. */
export function mayHaveArtifact(coordinate: string, job: PythonJob): boolean {
  const artifact = coordinate.split(":")[1].replace(/_\d.*/, "");
  const { settings } = job.given;
  if (!settings) return true;
  const jarLists = [...settings].filter(([key]) => /jars|ClassPath/.test(key)).map(([, value]) => value);
  const jarNames = shippedJars(job).map(({ path }) => posix.basename(path));
  return [...jarLists, ...jarNames].some((text) => !isWholeText(text) || text.includes(artifact) || text.endsWith("*"));
}

function shippedJars({ bundle }: PythonJob): LocalFile[] {
  return [...bundle.blobs.values()].filter(({ path }) => dependencyFolder(path) === "jars");
}
