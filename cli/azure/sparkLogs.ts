// Finds and downloads the Spark logs that Data Factory copies into a job's folder in storage.
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { ActivityRun, HDInsightSparkActivity } from "@azure/arm-datafactory";
import type { RestError } from "@azure/core-rest-pipeline";
import type { BlobClient, ContainerClient } from "@azure/storage-blob";
import { joinPath, LOG_FOLDERS, RELEASE_FOLDER, splitRootPath } from "../../components/internal";
import type { Outcome } from "../../runs/progress";
import { extractJobError } from "../../runs/sparkLog";
import { UserError } from "../../support/errors";
import { stringsIn } from "../../support/records";
import { MINUTE, SECOND } from "../../support/time";
import { firstLine } from "./clientErrors";
import { BlobServiceClient, StorageSharedKeyCredential } from "./clients";
import { hasFailed } from "./errorCodes";
import { allOf, type RemotePipeline } from "./remotePipeline";
import type { Sanitizer } from "./safeText";

/** The logs may be copied a little after the activity is marked as ended. */
const COPY_DELAY = 5 * MINUTE;
/** Only the end of a larger log is downloaded, because that is where a failure shows. */
const MAX_LOG_BYTES = 32 * 1024 * 1024;

const UNFINISHED_STATUS = /InProgress|Queued/;
const STORAGE_ACCOUNT_ID = /^\/subscriptions\/[^?#]+\/storageAccounts\/\w+$/i;
/**
 * Captures an account's name from its resource id (`…/storageAccounts/lake`), from a connection string
 * (`AccountName=lake`), or from a URL at the start of a line (`https://lake.blob.…`, `https://lake.dfs.…`).
 */
const STORAGE_ACCOUNT_NAME = /(?:storageAccounts\/|AccountName=|^https:\/\/(?=\w+\.(?:blob|dfs)\.))(\w+)/im;

/** One file of a job's logs, in storage. */
export interface LogFile {
  /** Its path, relative to the job's folder. */
  name: string;
  bytes: number;
  blob: BlobClient;
}

/** The settings of a Spark activity that decide whether its logs are kept, and where. */
interface LogSettings {
  rootPath?: unknown;
  getDebugInfo?: string;
}

/** The log files that one attempt of a job left in storage. If there are none, throws a `UserError` that says why. */
export async function findLogs(activity: ActivityRun, pipeline: RemotePipeline): Promise<LogFile[]> {
  const { activities = [] } = await pipeline.definition();
  const job = activities.find(({ name }) => name === activity.activityName) as HDInsightSparkActivity | undefined;
  // The run's input has the settings that it really used, even if a later deploy has changed the pipeline.
  const input = visibleInputOf(activity);
  const { rootPath, getDebugInfo = "None" } = { ...job, ...input } as LogSettings;
  if (!job?.sparkJobLinkedService || typeof rootPath !== "string") {
    throw new UserError("The job's storage is not known, so no log was fetched.");
  }
  checkLogWasCopied(activity, getDebugInfo);

  const { container, folder } = splitRootPath(rootPath);
  const files: LogFile[] = [];
  try {
    const service = await connectToStorage(job.sparkJobLinkedService.referenceName, pipeline);
    const client = service.getContainerClient(container);
    const folders = input ? [folder] : await allReleasesOf(folder, client);
    for (const jobFolder of folders) files.push(...(await listLogFiles(client, jobFolder, activity)));
  } catch (error) {
    throw logFetchError(error);
  }
  if (files.length === 0) {
    throw new UserError(
      `No Spark log of this run is in ${rootPath}/logs. It may have expired, or the job never started.`,
    );
  }
  return files;
}

/** Azure hides the input of a job that has a secret: it leaves out the values, or gives stars for them. */
function visibleInputOf({ input }: ActivityRun): LogSettings | undefined {
  const { rootPath } = (input ?? {}) as LogSettings;
  return typeof rootPath === "string" && /[^*]/.test(rootPath) ? (input as LogSettings) : undefined;
}

/** The folders that any deploy of a job may have used: with `keepReleases` each release's, or else the only one. */
async function allReleasesOf(jobFolder: string, container: ContainerClient): Promise<string[]> {
  if (!RELEASE_FOLDER.test(jobFolder)) return [jobFolder];
  const siblings = await allOf(container.listBlobsByHierarchy("/", { prefix: jobFolder.replace(RELEASE_FOLDER, "") }));
  return siblings.map(({ name }) => name.replace(/\/$/, "")).filter((name) => RELEASE_FOLDER.test(name));
}

/** Throws if Data Factory has not copied the log yet, or was not asked to. */
function checkLogWasCopied(activity: ActivityRun, getDebugInfo: string): void {
  if (!activity.activityRunEnd && UNFINISHED_STATUS.test(activity.status ?? "")) {
    throw new UserError("The job is still running, and its log is copied when it ends.");
  }
  const needed = hasFailed(activity) ? "Failure" : "Always";
  if (getDebugInfo !== needed && getDebugInfo !== "Always") {
    throw new UserError(`No Spark log was kept. To keep the next one, deploy the job with getDebugInfo: "${needed}".`);
  }
}

/** The files in a job's log folders that are not empty and were written during this attempt, or just after it. */
async function listLogFiles(container: ContainerClient, jobFolder: string, activity: ActivityRun): Promise<LogFile[]> {
  // Storage records a blob's time in whole seconds, so it can be up to a second early.
  const earliest = (activity.activityRunStart?.getTime() ?? 0) - SECOND;
  const latest = (activity.activityRunEnd?.getTime() ?? Date.now()) + COPY_DELAY;
  const files: LogFile[] = [];
  for (const logFolder of LOG_FOLDERS) {
    for await (const { name, properties } of container.listBlobsFlat({ prefix: joinPath(jobFolder, logFolder) })) {
      const { lastModified, contentLength: bytes = 0 } = properties;
      if (bytes === 0 || lastModified.getTime() < earliest || lastModified.getTime() > latest) continue;
      const relativeName = name.slice(jobFolder.length).replace(/^\//, "");
      files.push({ name: relativeName, bytes, blob: container.getBlobClient(name) });
    }
  }
  return files;
}

/**
 * Saves a sanitized copy of a failed activity's logs in a temporary folder, and finds the job's error in them. A
 * failure to download is returned as the error, so that it does not hide the run's own result.
 */
export async function fetchSparkLogs(
  activity: ActivityRun,
  pipeline: RemotePipeline,
  sanitize: Sanitizer,
): Promise<Outcome> {
  try {
    const files = await findLogs(activity, pipeline);
    const folder = mkdtempSync(join(tmpdir(), "spark-logs-"));
    const texts: string[] = [];
    for (const { name, bytes, blob } of files) {
      // Joining to "/" first keeps a name with ".." inside the folder.
      const path = join(folder, join("/", name));
      mkdirSync(dirname(path), { recursive: true });
      const content = await blob.downloadToBuffer(Math.max(0, bytes - MAX_LOG_BYTES));
      const text = sanitize(content.toString());
      writeFileSync(path, text);
      texts.push(text);
    }
    return { error: extractJobError(texts.join("\n")), log: folder };
  } catch (error) {
    const userError = error instanceof UserError ? error : logFetchError(error);
    return { error: userError.message };
  }
}

/** Turns a failure to list or download a log into an error for the user. */
export function logFetchError(error: unknown): UserError {
  const { message, statusCode } = error as RestError;
  const isAccessDenied = statusCode === 401 || statusCode === 403;
  const fix = isAccessDenied ? " It needs the right to list the account's keys or to read its blobs." : "";
  return new UserError(`The Spark log could not be fetched: ${firstLine(message)}${fix}`);
}

/** Connects to a linked service's storage account: with its key if the user may list it, or else as the user. */
async function connectToStorage(linkedService: string, pipeline: RemotePipeline): Promise<BlobServiceClient> {
  const { connection, cloud } = pipeline;
  const texts = stringsIn(await pipeline.linkedService(linkedService));
  const accountId = texts.find((text) => STORAGE_ACCOUNT_ID.test(text));
  const account = STORAGE_ACCOUNT_NAME.exec(accountId ?? texts.join("\n"))?.[1];
  if (!account) throw new Error(`The linked service ${linkedService} does not show its account.`);

  const key = accountId && (await pipeline.accountKey(accountId));
  const endpoint = connection.blobEndpoint?.(account) ?? `https://${account}.blob.${cloud.storageSuffix}`;
  const credential = key ? new StorageSharedKeyCredential(account, key) : connection.credential;
  return new BlobServiceClient(endpoint, credential);
}
