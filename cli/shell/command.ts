import { runsPython } from "../../bundle";
import { PUBLIC_CLOUD } from "../../components/internal";
import { expandJobs } from "../../offline/azure/jobOrder";
import type { RestActivity } from "../../offline/azure/rest";
import { runLocally } from "../../offline/local/run";
import { Session } from "../../offline/local/session";
import type { Attempt, Batch, Runner } from "../../offline/local/sparkJob";
import { mountSettings } from "../../offline/local/data/storage";
import { LIFETIME_LIMIT } from "../../offline/local/submit";
import type { Progress } from "../../runs/progress";
import { UserError } from "../../support/errors";
import { abortOnInterrupt } from "../../support/processes";
import { stringsIn } from "../../support/records";
import { hasTerminal, loadProgram, LocalPipeline } from "../run/localPipeline";
import type { RunOptions } from "../run/options";

/** Any account's name leads to the data folder. The real one is made up at the deploy, so the shell offers this one. */
const STORAGE_HOST = `local.blob.${PUBLIC_CLOUD.storageSuffix}`;

/** The flags of `spark-pipeline shell`. */
export interface ShellOptions extends Omit<RunOptions, "job"> {
  job?: string;
  sql?: boolean;
}

/** `spark-pipeline shell`: Python or SQL, with all that one job has in a quick run. Returns the exit code. */
export function shell(options: ShellOptions): Promise<number> {
  let isAtPrompt = false;
  const signal = abortOnInterrupt(() => isAtPrompt);
  return Session.open({}, async (session) => {
    const flags: RunOptions = { ...options, job: undefined };
    const program = await loadProgram(flags, signal);
    if (!program) return 1;
    const { document } = new LocalPipeline(program, flags, signal);
    const job = chooseJob(document.properties.activities, options.job);

    // The shell needs no arguments, and so none of the parameters and secrets that only those use.
    const typeProperties = { ...job.typeProperties, arguments: [], getDebugInfo: "None" };
    const activities = document.properties.activities.map((one) => (one === job ? { ...job, typeProperties } : one));
    const shellDocument = { ...document, properties: { ...document.properties, activities } };
    const pipeline = new LocalPipeline(program, { ...flags, job: [job.name] }, signal);
    await pipeline.prepare(session, shellDocument);

    const quick = session.runner({});
    const runner: Runner = {
      run(batch, attempt) {
        isAtPrompt = hasTerminal();
        if (isAtPrompt) console.error(greeting(job.name, pipeline.dataFolder, options));
        return quick.run(asShell(batch, job, attempt, options), { ...attempt, timeout: LIFETIME_LIMIT });
      },
      close: () => quick.close(),
    };
    const tablesOfRun = pipeline.lastRunFolder();
    const runOptions = {
      ...pipeline.runOptions(session),
      runner,
      tablesOfRun,
      neverRetry: true,
      onProgress: showError,
    };
    return (await runLocally(shellDocument, runOptions)) === "Succeeded" ? 0 : 1;
  });
}

/** The job that `--job` names, or else the first that is in Python, or else the first. */
function chooseJob(activities: RestActivity[], name: string | undefined): RestActivity {
  const jobs = activities.filter(({ type }) => type === "HDInsightSpark");
  if (jobs.length === 0) throw new UserError("The pipeline has no Spark job.");
  const [chosenName] = name === undefined ? [] : expandJobs(jobs, [name]);
  const isPython = ({ typeProperties }: RestActivity): boolean => runsPython(String(typeProperties.entryFilePath));
  return jobs.find((job) => job.name === chosenName) ?? jobs.find(isPython) ?? jobs[0];
}

function asShell(batch: Batch, job: RestActivity, { storage }: Attempt, { sql }: ShellOptions): Batch {
  const { entry, dependencies } = batch;
  const mounts = mountSettings(storage, [STORAGE_HOST, ...stringsIn(job.typeProperties)], []);
  return {
    ...batch,
    sparkConfig: { ...batch.sparkConfig, ...mounts },
    dependencies: runsPython(entry) ? dependencies : { ...dependencies, jars: [...dependencies.jars, entry] },
    shell: { language: sql ? "sql" : "python", hasTerminal: hasTerminal(), storageHost: STORAGE_HOST },
  };
}

function greeting(job: string, dataFolder: string, { sql }: ShellOptions): string {
  const example = sql
    ? `select * from csv.\`wasbs://CONTAINER@${STORAGE_HOST}/PATH\`;`
    : 'spark.read.csv(storage_uri("CONTAINER/PATH")).show()';
  return [
    `A shell with the files and the settings of the job ${job}. Ctrl-D ends it.`,
    `The containers are the folders in ${dataFolder}. To read from one:`,
    `  ${example}`,
  ].join("\n");
}

function showError({ error }: Progress): void {
  if (error) console.error(error);
}
