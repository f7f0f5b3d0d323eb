// A program's pipeline, made ready to run on this machine once or many times.
import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { TOKENS } from "../../offline/azure/answers";
import { linkedServicesOf } from "../../offline/azure/deployments";
import { type Document, restPipeline, type RestPipeline } from "../../offline/azure/rest";
import { type BlobSource, reveal, secretsIn } from "../../offline/azure/wire";
import { writeBlob } from "../../offline/local/blobs";
import { HAS_CLUSTER_PLATFORM } from "../../offline/local/python";
import { runLocally, vaultSecretsFor } from "../../offline/local/run";
import { withRunner } from "../../offline/local/runners";
import type { Runner } from "../../offline/local/sparkJob";
import type { RegisteredResource } from "../../offline/program/mockEngine";
import { type ProgramRun, runProgram } from "../../offline/program/runProgram";
import { type Component, findComponents } from "../../offline/program/components";
import { withoutSecrets } from "../../runs/parameters";
import { CONSOLE_CALLBACKS, type Progress } from "../../runs/progress";
import { UserError } from "../../support/errors";
import { formatForTerminal, isError } from "../../support/findings";
import { stringsIn } from "../../support/records";
import { makeScratchFolder, removeFolder } from "../../support/scratch";
import { choosePipeline, toEvaluateOptions } from "../options";
import { ensureWorkFolder } from "../workFolder";
import { type Journal, saveJournal } from "./journal";
import type { RunOptions } from "./options";

/** Makes one run, and returns its journal. `succeeded` is from the run that it resumes. */
export type StartRun = (parameters: Record<string, string>, succeeded?: string[]) => Promise<Journal>;

/** Evaluates the program, and shows its findings. Returns `undefined` if any is an error. */
export async function loadProgram(options: RunOptions, signal: AbortSignal): Promise<ProgramRun | undefined> {
  if (options.data) checkDataFolder(options.data);
  const program = await runProgram(toEvaluateOptions(options, signal), { localWheels: !HAS_CLUSTER_PLATFORM });
  for (const finding of program.findings) console.error(formatForTerminal(finding));
  return program.findings.some(isError) ? undefined : program;
}

/** Where a project's local runs keep their logs and journals. */
export function runsFolderOf({ project }: ProgramRun): string {
  return join(ensureWorkFolder(project.root), "runs");
}

/** The pipeline that the flags choose. */
export class LocalPipeline {
  readonly component: Component;
  readonly document: Document<RestPipeline>;
  /** The folder that stands in for storage. */
  readonly dataFolder: string;

  constructor(
    private readonly program: ProgramRun,
    private readonly options: RunOptions,
    private readonly signal: AbortSignal,
  ) {
    const components = findComponents(program.resources);
    this.component = choosePipeline(components, options.pipeline, ({ pipeline }) => pipeline.inputs.pipelineName);
    this.document = restPipeline(reveal(this.component.pipeline.inputs));
    this.dataFolder = resolve(options.data ?? join(ensureWorkFolder(program.project.root), "data"));
  }

  /** Sets up the secrets, the uploaded files and Spark for the runs that `work` makes, and clears them away afterwards. */
  async withRuns<T>(work: (start: StartRun) => Promise<T>): Promise<T> {
    const { job, yarn, secrets } = this.options;
    const { resources } = this.program;
    const vaultSecrets = vaultSecretsFor(this.document.properties, job, secrets);
    if (secrets) warnIfUploaded(secrets, resources);

    const uploads = makeScratchFolder("uploads");
    try {
      await writeBlobs(resources, uploads);
      const linkedServices = clusterLinkedServices(resources, this.document);
      return await withRunner({ yarn, linkedServices }, (runner) =>
        work((parameters, succeeded) => this.run({ runner, uploads, vaultSecrets }, parameters, succeeded)),
      );
    } finally {
      removeFolder(uploads);
    }
  }

  private async run(
    { runner, uploads, vaultSecrets }: { runner: Runner; uploads: string; vaultSecrets: Map<string, string> },
    parameters: Record<string, string>,
    succeeded?: string[],
  ): Promise<Journal> {
    const logsFolder = runsFolderOf(this.program);
    const journal = this.newJournal(parameters);
    function onProgress(progress: Progress): void {
      if (progress.status === "Succeeded") journal.succeeded.push(progress.activity);
      saveJournal(logsFolder, journal);
      CONSOLE_CALLBACKS.onProgress(progress);
    }

    const { inputs } = this.component.pipeline;
    journal.status = await runLocally(this.document, {
      ...CONSOLE_CALLBACKS,
      onProgress,
      runner,
      storage: { data: this.dataFolder, uploads },
      signal: this.signal,
      logsFolder,
      parameters,
      only: this.options.job,
      runId: journal.runId,
      succeeded,
      factoryName: reveal(inputs.factoryName) as string,
      secrets: stringsIn(secretsIn(inputs)),
      vaultSecrets,
    });
    saveJournal(logsFolder, journal);
    return journal;
  }

  private newJournal(parameters: Record<string, string>): Journal {
    const { job, yarn, secrets } = this.options;
    const savedParameters = withoutSecrets(parameters, this.document.properties);
    return {
      runId: randomUUID(),
      started: Date.now(),
      stack: this.program.project.stack,
      pipeline: this.component.name,
      withheld: Object.keys(parameters).filter((name) => savedParameters[name] !== parameters[name]),
      succeeded: [],
      options: { parameter: savedParameters, job, yarn, data: this.dataFolder, secrets: secrets && resolve(secrets) },
    };
  }
}

function warnIfUploaded(secretsFile: string, resources: RegisteredResource[]): void {
  const blobSources = resources.filter(({ type }) => type === TOKENS.blob).map(({ inputs }) => inputs.source);
  if (!stringsIn(blobSources).includes(resolve(secretsFile))) return;
  console.error(
    `warning: ${secretsFile} is among a job's files, so a deploy would upload it. Name it .env, or move it.`,
  );
}

function checkDataFolder(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  throw new UserError(`--data: ${resolve(path)} is not a folder. Make one, with a folder in it for each container.`);
}

/** The linked services that the pipeline's activities run on, whichever component made them. */
function clusterLinkedServices(resources: RegisteredResource[], { properties }: Document<RestPipeline>): Document[] {
  const names = stringsIn(properties.activities.map((activity) => activity.linkedServiceName));
  return linkedServicesOf(reveal(resources)).filter(({ name }) => names.includes(name));
}

/** Writes every blob of the program to a folder, because a job may use files that something else uploads. */
async function writeBlobs(resources: RegisteredResource[], folder: string): Promise<void> {
  for (const { name, inputs } of resources.filter(({ type }) => type === TOKENS.blob)) {
    const blob = reveal(inputs) as { containerName: string; blobName?: string; source?: BlobSource };
    // Joining to "/" first keeps a name with ".." inside its container.
    const path = join(folder, blob.containerName, join("/", blob.blobName ?? name));
    await writeBlob(blob.source ?? {}, path);
  }
}
