// What a job's code asks of Spark itself: settings that come too late on a cluster, and data sources that need a jar.
import { posix } from "node:path";
import {
  bundleFinding,
  compatibleCoordinate,
  dataSourceNamed,
  dependencyFolder,
  PLAIN_COORDINATE,
  registeredSources,
  type Runtime,
} from "../bundle";
import type { Finding } from "../support/findings";
import { quote } from "../support/wording";
import type { PythonJob } from "./job";
import { isWholeText, type Value } from "./values/value";

/** `local`, `local[2]` or `local[*]`. */
const LOCAL_MASTER = /^local(\[|$)/;
const TOO_LATE = "in the code, which on a cluster is after Spark has started.";

/** The finding for a setting that the code gives to Spark's builder. */
export function checkSetting(key: string, value: Value, job: PythonJob): Finding | undefined {
  if (key === "spark.master") {
    if (typeof value !== "string" || !LOCAL_MASTER.test(value)) return undefined;
    return bundleFinding(
      "local-master",
      'sets a "local" master, so the job would fail or use one node.',
      "Remove that: spark-submit sets it.",
    );
  }

  const { settings } = job.given;
  if (!settings || !isWholeText(value) || value === "") return undefined;
  if (key === "spark.driver.memory") {
    if (settings.has(key)) return undefined;
    return bundleFinding(
      "setting-too-late",
      `sets the driver's memory ${TOO_LATE}`,
      `Give the job driver: { memory: ${quote(value)} }.`,
    );
  }
  if (key !== "spark.jars.packages") return undefined;

  const coordinates = value
    .split(",")
    .map((item) => item.trim())
    .filter((item) => PLAIN_COORDINATE.test(item));
  const fitting = coordinates.map((item) => (job.plainRuntime && compatibleCoordinate(item, job.plainRuntime)) ?? item);
  const missing = fitting.filter((coordinate) => !mayHaveArtifact(coordinate, job));
  if (missing.length === 0) return undefined;
  return bundleFinding(
    "setting-too-late",
    `sets spark.jars.packages ${TOO_LATE}`,
    `Add ${missing.map(quote).join(", ")} to the job's packages.`,
  );
}

/** The finding for a data source that the code uses, and for which neither Spark nor the job has a jar. */
export function checkDataSource(name: Value, job: PythonJob, runtime: Runtime): Finding | undefined {
  const source = typeof name === "string" ? dataSourceNamed(name) : undefined;
  const coordinate = source?.coordinate?.(runtime);
  if (!source || !coordinate || mayHaveArtifact(coordinate, job)) return undefined;
  if (shippedJars(job).some((jar) => registeredSources(jar.source).includes(source.className))) return undefined;
  const problem = `uses the format ${quote(source.name)}, for which Spark has no jar.`;
  return bundleFinding("jar-not-shipped", problem, `Add ${quote(coordinate)} to the job's packages.`);
}

/** Whether the job has some version of a Maven artifact, in `packages`, in a setting or among its jars. */
function mayHaveArtifact(coordinate: string, job: PythonJob): boolean {
  const artifact = coordinate.split(":")[1].replace(/_\d.*/, "");
  const { settings } = job.given;
  if (!settings) return true;
  const jarLists = [...settings].filter(([key]) => /jars|ClassPath/.test(key)).map(([, value]) => value);
  const jarNames = shippedJars(job).map(({ path }) => posix.basename(path));
  return [...jarLists, ...jarNames].some((text) => !isWholeText(text) || text.includes(artifact) || text.endsWith("*"));
}

function shippedJars({ bundle }: PythonJob): { path: string; source: string }[] {
  return [...bundle.blobs.values()].filter(({ path }) => dependencyFolder(path) === "jars");
}
