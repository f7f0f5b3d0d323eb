// A pipeline that this library deployed has `tables` and SQL jobs in the form of settings and arguments. This turns them back.
import { kindOfFile, startFileOf } from "../../bundle";
import { TABLES_LIST_ITEMS, TABLES_SETTINGS, TABLES_WAREHOUSE } from "../../components/internal";
import type { Properties } from "../../offline/azure/wire";

const ASSIGNMENT = /^([\w.-]+)=(.*)$/s;
/** Captures the container, the account and the folder. */
const STORAGE_URI = /^(?:wasbs|abfss):\/\/([^@/]+)@([^./]+)\.[^/]+\/([^<]*)$/;

/** The job's args, as a SQL job's if it starts the launcher of one. */
export function withSqlEntry(job: Properties): Properties {
  const [entry = "", ...others] = job.arguments as string[];
  const assignments = others.map((text) => ASSIGNMENT.exec(text)?.slice(1) as [string, string] | undefined);
  const startsLauncher = kindOfFile(entry) === "sql" && startFileOf(entry) === job.entryFilePath;
  if (!startsLauncher || assignments.includes(undefined)) return job;
  return {
    ...job,
    entryFilePath: entry,
    arguments: undefined,
    sqlVariables: Object.fromEntries(assignments as [string, string][]),
  };
}

export function isSqlJob(job: Properties): boolean {
  return job.sqlVariables !== undefined;
}

/**
 * `tables`, if every job has its settings for one folder in the pipeline's account. It then removes those from the jobs.
 * @param accountName It is not text if the program reads it from config.
 */
export function takeTables(jobs: Properties[], accountName: unknown): { path: string } | undefined {
  const configs = jobs.map(({ sparkConfig }) => sparkConfig as Record<string, string | undefined>);
  const warehouse = configs[0]?.[TABLES_WAREHOUSE] ?? "";
  const [, container, account, folder] = STORAGE_URI.exec(warehouse) ?? [];
  const settings = Object.entries({ ...TABLES_SETTINGS, [TABLES_WAREHOUSE]: warehouse });
  const hasAll = (config: (typeof configs)[number]): boolean =>
    settings.every(([key, value]) => config[key] === value) &&
    Object.entries(TABLES_LIST_ITEMS).every(([key, item]) => `,${config[key]}`.endsWith(`,${item}`));
  if (!account || account !== accountName || !configs.every(hasAll)) return undefined;

  for (const config of configs) {
    for (const [key] of settings) delete config[key];
    for (const key of Object.keys(TABLES_LIST_ITEMS)) {
      config[key] = config[key]?.split(",").slice(0, -1).join(",") || undefined;
    }
  }
  return { path: `${container}/${folder}`.replace(/\/$/, "") };
}
