import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { runProcess } from "../../../support/processes";
import type { Spark } from "../install";
import { JobOutput } from "../output";
import type { Attempt, Batch, Runner } from "../sparkJob";
import { LOCAL_ENVIRONMENT, LOG_TO_STDERR, submitArguments, submitJvmOptions } from "../submit";
import { chooseSpark } from "./choose";
import { exportVariables, localize } from "./container";

const LOCAL_MODE_SETTINGS = {
  "spark.master": "local[2]",
  "spark.submit.deployMode": "client",
  "spark.driver.host": "127.0.0.1",
  "spark.driver.bindAddress": "127.0.0.1",
};

/** The job's variables may be secrets, so the commands that set them are in no file and on no command line. */
const LAUNCH_SCRIPT = 'eval "unset JOB_EXPORTS; $JOB_EXPORTS"; exec "$@"';

/** Runs jobs on plain local Spark, in one JVM, with the working directory and the variables that YARN would give. */
export class QuickRunner implements Runner {
  /** @param isClusterKnown Whether the pipeline's cluster is the HDInsight whose Spark and Python versions we know. */
  constructor(private readonly isClusterKnown: boolean) {}

  async run(batch: Batch, attempt: Attempt): Promise<string | undefined> {
    const { spark, notice } = await chooseSpark(batch, this.isClusterKnown);
    attempt.onNotice(notice);

    const containerFolder = join(attempt.folder, "container");
    const cwd = join(containerFolder, "work");
    mkdirSync(cwd, { recursive: true });
    try {
      const localized = await localize(batch, cwd, spark.python);
      const args = commandLine(localized, cwd);
      writeFileSync(join(containerFolder, "log4j2.properties"), LOG_TO_STDERR);

      const output = new JobOutput(attempt);
      const result = await runProcess("bash", ["-c", LAUNCH_SCRIPT, "bash", spark.submit, ...args], {
        cwd,
        env: { ...submitEnvironment(batch, spark), JOB_EXPORTS: exportVariables(localized) },
        timeout: attempt.timeout,
        signal: attempt.signal,
        onOutput: (text, stream) => output.write(text, stream),
      });
      return output.end(result);
    } finally {
      rmSync(containerFolder, { recursive: true, force: true });
    }
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

/** The arguments of spark-submit. No shell reads them here, so the job's own are passed unescaped. */
function commandLine(batch: Batch, cwd: string): string[] {
  const classPath = [batch.sparkConfig["spark.driver.extraClassPath"], cwd].filter(Boolean).join(delimiter);
  const sparkConfig = {
    ...batch.sparkConfig,
    ...LOCAL_MODE_SETTINGS,
    "spark.driver.extraClassPath": classPath,
  };
  // The variables put `pyFiles` on the Python path. Local Spark would put them before the job's packages.
  const dependencies = { ...batch.dependencies, pyFiles: [] };
  const jobArguments = batch.arguments.map(({ unescaped }) => unescaped);
  return [...submitArguments({ ...batch, sparkConfig, dependencies }), ...jobArguments];
}

function submitEnvironment(batch: Batch, spark: Spark): NodeJS.ProcessEnv {
  const shipsLogConfig = batch.dependencies.files.some((file) => basename(file).startsWith("log4j2."));
  const logOption = shipsLogConfig ? "" : "-Dlog4j2.configurationFile=../log4j2.properties";
  return {
    ...LOCAL_ENVIRONMENT,
    SPARK_SUBMIT_OPTS: `${submitJvmOptions()} ${logOption} ${process.env.SPARK_SUBMIT_OPTS ?? ""}`,
    SPARK_HOME: spark.home,
    JAVA_HOME: spark.javaHome ?? process.env.JAVA_HOME,
    PYSPARK_PYTHON: spark.python.executable,
    PYSPARK_DRIVER_PYTHON: spark.python.executable,
  };
}
