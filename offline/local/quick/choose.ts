import { unshippedModules } from "../../../analysis";
import { runsPython } from "../../../bundle";
import { HDINSIGHT } from "../../../components/internal";
import { ifReadable, UserError } from "../../../support/errors";
import { ensureClusterSpark, ensureUserSpark, type Spark } from "../install";
import { findUserPython, installedAmong } from "../python";
import type { Batch } from "../sparkJob";

interface SparkChoice {
  spark: Spark;
  /** Tells the user which Spark was chosen. */
  notice: string;
}

/** Chooses the cluster's versions of Spark and Python if the job can run on them here, or else the user's own. */
export async function chooseSpark(batch: Batch, isClusterKnown: boolean): Promise<SparkChoice> {
  const reason = await reasonToUseUserSpark(batch, isClusterKnown);
  if (reason) return chooseUserSpark(reason);

  try {
    const spark = await ensureClusterSpark(batch.python, batch.interpreter);
    const reasonForVersions = batch.interpreter ? "which the job ships" : "as on the cluster";
    return { spark, notice: `On ${spark.description}, ${reasonForVersions}` };
  } catch (error) {
    // The packages of a job with `python` are built for that version, and would not load in another.
    if (!(error instanceof UserError) || batch.python) throw error;
    const [firstLine] = error.message.split("\n");
    return chooseUserSpark(firstLine.replace(/\.$/, ""));
  }
}

async function chooseUserSpark(reason: string): Promise<SparkChoice> {
  const spark = await ensureUserSpark();
  const { runtime } = HDINSIGHT;
  const clusterVersions = `${runtime.name} has Spark ${runtime.spark} and Python ${runtime.python}`;
  return { spark, notice: `On ${spark.description}, with your own packages, where ${clusterVersions}: ${reason}` };
}

/** Why the job must run on the user's own Spark and Python, or `undefined` if it need not. */
async function reasonToUseUserSpark(batch: Batch, isClusterKnown: boolean): Promise<string | undefined> {
  if (batch.interpreter) return undefined;
  const variable = ["SPARK_HOME", "PYSPARK_PYTHON"].find((name) => process.env[name]);
  if (variable) return `${variable} is set`;
  if (batch.python) return undefined;
  if (!isClusterKnown) return "what this pipeline's cluster has is not known";

  const python = await findUserPython().catch(() => undefined);
  const unshipped = runsPython(batch.entry)
    ? (ifReadable(() => unshippedModules(batch.entry, batch.dependencies.pyFiles)) ?? [])
    : [];
  const installed = python ? await installedAmong(python, unshipped) : [];
  if (installed.length === 0) return undefined;
  return `the job imports ${installed.join(", ")}, which it does not ship`;
}
