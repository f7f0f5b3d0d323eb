// Errors of Spark's whose cause is in the pipeline, and so is not in their own words.
import { type Catalog, KEEP_TABLES } from "../analysis";

interface Cause {
  /** What the job's log has. */
  pattern: RegExp;
  /** Where the job's tables must be for this to be the cause. Default: anywhere. */
  catalog?: Catalog;
  explanation: string;
}

const CAUSES: Cause[] = [
  {
    pattern: /No FileSystem for scheme:? "?dbfs/,
    explanation:
      'dbfs: is a file system that only Databricks has. Give the job a path from storageUri("container/folder").',
  },
  {
    pattern: /Another instance of Derby may have already booted/,
    explanation: "Another local run or shell is using these tables. End it, and run again.",
  },
  {
    pattern: /Table (or view )?not found|(Table|Database) '\S+' not found|The associated location\(.*already exists/,
    catalog: "temporary",
    explanation: `Each on-demand cluster starts with no tables, and so does each local run. ${KEEP_TABLES}`,
  },
  {
    pattern:
      /does not support views|Cannot rename Hadoop tables|Cannot set a custom location|Unsupported format in USING/,
    catalog: "tables",
    explanation:
      "tables keeps only Iceberg tables, each in the folder of its name, and no views. " +
      "Use a temporary view, or a path, or copy the rows to a new table.",
  },
  {
    pattern: /direct query on files: delta|Table not found: delta\./,
    catalog: "tables",
    explanation:
      "With tables, the default catalog is Iceberg's. Write a Delta table's path as spark_catalog.delta.`PATH`.",
  },
];

/** The job's error, followed by its cause if that is known. */
export function withCause(error: string, log: string, catalog: Catalog): string {
  const applicable = CAUSES.filter((cause) => (cause.catalog ?? catalog) === catalog);
  // Spark logs Derby's own error, and raises one that says less.
  const cause = applicable.find(({ pattern }) => pattern.test(/SessionHiveMetaStoreClient/.test(error) ? log : error));
  return cause ? `${error}\n${cause.explanation}` : error;
}
