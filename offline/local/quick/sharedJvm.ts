// Runs Python jobs one after another in the same JVM. Each gets a new Python process and a new Spark context.
import { basename, delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { SQL_LAUNCHER } from "../../../bundle";
import { type ProcessResult, runProcess } from "../../../support/processes";
import type { Spark } from "../install";
import type { JobOutput } from "../output";
import type { Attempt, Batch } from "../sparkJob";
import { settingsOf, submitFlags } from "../submit";
import { Container } from "./container";
import { type Baseline, Gateway, type Launch } from "./gateway";
import { LOCAL_MODE_SETTINGS } from "./launch";
import { ensurePysparkModules } from "./pysparkModules";
import { isStartupSetting, isStartupVariable, needsOwnJvm, reachesIntoJvm } from "./startup";
import { expandVariables } from "./variables";

/** The classes that Spark generates for each job stay loaded. A new JVM after this many jobs puts a bound on that. */
const MOST_JOBS = 40;
/** The lists to which spark-submit adds what it has fetched. */
const LIST_SETTINGS = ["spark.files", "spark.archives"];
const NOT_STARTED: ProcessResult = { code: 1, timedOut: false, stdout: "", stderr: "" };

/** A job whose files are in the working directory. */
interface ReadyJob {
  batch: Batch;
  launch: Launch;
  variables: Record<string, string>;
}

export class SharedJvm {
  isBusy = false;
  private readonly container: Container;
  private gateway?: Gateway;
  private jobCount = 0;

  /** @param key The `startupKey` of the jobs that it can run. */
  constructor(
    readonly key: string,
    parentFolder: string,
  ) {
    this.container = new Container(parentFolder);
  }

  /** Starts the JVM before there is a job for it. */
  warmUp(launch: Launch): void {
    this.gateway = new Gateway(launch, this.container, true);
  }

  async run(batch: Batch, spark: Spark, attempt: Attempt, output: JobOutput): Promise<ProcessResult> {
    const { container } = this;
    if (!(await this.gateway?.isReady())) await this.stop();
    const localized = await container.localize(batch, spark.python);
    const variables = await expandVariables(batch, container.workingDirectory);
    const launch = launchFor(localized, spark, await ensurePysparkModules(spark), variables);

    const gateway = (this.gateway ??= new Gateway(launch, container, false));
    const result = await this.runOn(gateway, { batch: localized, launch, variables }, attempt, output);
    const wasStopped = result.timedOut || attempt.signal?.aborted;
    const isClean = !wasStopped && (await gateway.reset());
    gateway.onOutput = undefined;
    container.keepLeftFiles(attempt);
    this.jobCount++;
    if (isClean && this.jobCount < MOST_JOBS && !needsOwnJvm(batch) && !reachesIntoJvm(batch)) return result;

    await this.stop();
    if (result !== NOT_STARTED && !needsOwnJvm(batch)) this.warmUp(launch);
    return result;
  }

  async stop(): Promise<void> {
    await this.gateway?.stop();
    this.gateway = undefined;
    this.jobCount = 0;
  }

  private async runOn(gateway: Gateway, job: ReadyJob, attempt: Attempt, output: JobOutput): Promise<ProcessResult> {
    const { batch } = job;
    let isRunning = false;
    gateway.onOutput = (text, stream) => {
      output.write(text, stream === "stdout" ? "jvm" : "stderr");
      // In local mode the JVM is the executor too.
      if (isRunning && stream === "stderr") output.writeFromExecutor(text);
    };
    // The start may take long, since it fetches the job's Maven packages.
    const cancel = (): void => void gateway.stop();
    if (attempt.signal?.aborted) cancel();
    attempt.signal?.addEventListener("abort", cancel);
    const baseline = await gateway.baseline;
    attempt.signal?.removeEventListener("abort", cancel);
    if (!baseline) return NOT_STARTED;

    const properties = propertiesFor(batch, baseline);
    const env = environmentFor(job, baseline, properties);
    // With SPARK_HOME, Spark would give its workers the zips of PySpark.
    if (!(await gateway.prepare(properties, { ...env, SPARK_HOME: undefined }))) return NOT_STARTED;

    isRunning = true;
    const python = properties["spark.pyspark.driver.python"] ?? properties["spark.pyspark.python"];
    const command = [python ?? env.PYSPARK_DRIVER_PYTHON, ...driverArguments(batch)];
    // As under spark-submit, the driver's stderr goes to its stdout.
    const result = await runProcess("bash", ["-c", 'exec "$@" 2>&1', "bash", ...command], {
      cwd: this.container.workingDirectory,
      env: { ...env, ...baseline.address },
      isolated: true,
      interactive: batch.shell?.hasTerminal,
      inheritStdin: batch.shell !== undefined || attempt.onPrompt !== undefined,
      timeout: attempt.timeout,
      signal: attempt.signal,
      onOutput: (text) => output.write(text, "stdout"),
    });
    isRunning = false;
    return result;
  }
}

/** No shell reads the job's arguments here, so they are passed unescaped. */
function driverArguments({ entry, shell, arguments: jobArguments }: Batch): string[] {
  if (shell) return [join(__dirname, "shell.py"), JSON.stringify({ ...shell, entry, sqlLauncher: SQL_LAUNCHER })];
  return [entry, ...jobArguments.map(({ unescaped }) => unescaped)];
}

/** How to start a JVM for jobs that have no needs of their own. */
export async function plainLaunch(spark: Spark): Promise<Launch> {
  const pysparkModules = await ensurePysparkModules(spark);
  return { spark, pysparkModules, flags: submitFlags(LOCAL_MODE_SETTINGS), variables: {} };
}

function launchFor(batch: Batch, spark: Spark, pysparkModules: string[], variables: Record<string, string>): Launch {
  const withJars = settingsOf({ ...batch, dependencies: { ...batch.dependencies, files: [], archives: [] } });
  const isNeeded = (key: string): boolean => needsOwnJvm(batch) || isStartupSetting(key) || key === "spark.jars";
  const settings = Object.fromEntries(Object.entries(withJars).filter(([key]) => isNeeded(key)));
  return {
    spark,
    pysparkModules,
    flags: submitFlags({ ...settings, ...LOCAL_MODE_SETTINGS }, batch.proxyUser),
    variables: Object.fromEntries(Object.entries(variables).filter(([name]) => isStartupVariable(name))),
  };
}

/** The JVM's system properties for a job. What the JVM was started with is there already, in its resolved form. */
function propertiesFor(batch: Batch, { properties }: Baseline): Record<string, string> {
  const lists = Object.entries(properties).filter(([key]) => LIST_SETTINGS.includes(key));
  const sparkConfig = { ...(!needsOwnJvm(batch) && batch.sparkConfig), ...Object.fromEntries(lists) };
  const settings = settingsOf({ ...batch, sparkConfig, dependencies: { ...batch.dependencies, jars: [] } });
  // spark-submit drops any other setting.
  const sparkSettings = Object.entries(settings).filter(([key]) => key.startsWith("spark."));
  const name = batch.sparkConfig["spark.app.name"] ?? basename(batch.entry);
  return { ...properties, ...Object.fromEntries(sparkSettings), "spark.app.name": name, ...LOCAL_MODE_SETTINGS };
}

/**
 * The variables of a job's Python processes, as spark-submit would set them.
 * https://github.com/apache/spark/blob/v3.3.4/core/src/main/scala/org/apache/spark/deploy/PythonRunner.scala
 */
function environmentFor(
  { launch: { spark, pysparkModules }, variables: jobVariables }: ReadyJob,
  baseline: Baseline,
  properties: Record<string, string>,
): Record<string, string> {
  const { executable } = spark.python;
  const env = { ...baseline.variables, PYSPARK_PYTHON: executable, PYSPARK_DRIVER_PYTHON: executable, ...jobVariables };
  // These include the jars of the job's Maven packages, which may have Python modules in them.
  const fetched = (properties["spark.submit.pyFiles"] ?? "").split(",").filter(Boolean);
  const fetchedPaths = fetched.map((uri) => (uri.startsWith("file:") ? fileURLToPath(uri) : uri));
  const importable = fetchedPaths.map((path) => (path.endsWith(".py") ? dirname(path) : path));
  return {
    ...env,
    PYSPARK_PYTHON: properties["spark.pyspark.python"] ?? env.PYSPARK_PYTHON,
    PYTHONPATH: [...importable, ...pysparkModules, jobVariables.PYTHONPATH].filter(Boolean).join(delimiter),
    PYTHONUNBUFFERED: "YES",
  };
}
