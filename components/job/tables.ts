// Turns `tables` into the settings that make Iceberg the default catalog. That catalog is only folders in storage.
// https://iceberg.apache.org/docs/1.6.1/spark-configuration/
// It commits with a rename that must fail if its target exists. The wasbs:// driver has Azure check that.
// https://issues.apache.org/jira/browse/HADOOP-15086
import type * as pulumi from "@pulumi/pulumi";
import type { Catalog } from "../../analysis";
import type { Bundle } from "../../bundle";
import { quote } from "../../support/wording";
import type { ClusterPlan } from "../cluster/check";
import { mapInput, withDefault } from "../core/inputs";
import { marker } from "../core/markers";
import { splitRootPath } from "../core/paths";
import type { Arg } from "../core/rules/arg";
import { fixedText } from "../core/rules/scalars";
import { type FieldRules, input, object, refine, required, type Rule } from "../core/rules/shapes";
import type { TablesArgs } from "../storage/args";
import type { StoragePlan } from "../storage/check";
import { storagePath } from "./paths";
import type { Setting } from "./settings";

/** Spark would take a database of the same name for the catalog, so it is one that no database has. */
const CATALOG_NAME = "spark_pipeline";
const CATALOG = `spark.sql.catalog.${CATALOG_NAME}`;
const DEFAULT_CATALOG = "spark.sql.defaultCatalog";
const ICEBERG_ARTIFACT = "iceberg-spark-runtime";

/** The setting that has the URI of `tables.path`. */
export const TABLES_WAREHOUSE = `${CATALOG}.warehouse`;
/** The same for every pipeline. A job's own value takes the place of one. */
export const TABLES_SETTINGS: Record<string, string> = {
  [DEFAULT_CATALOG]: CATALOG_NAME,
  [CATALOG]: "org.apache.iceberg.spark.SparkCatalog",
  [`${CATALOG}.type`]: "hadoop",
  [`${CATALOG}.default-namespace`]: "default",
  // Without it, Spark 3.3 can create a partitioned table only from rows that are sorted by partition.
  [`${CATALOG}.table-default.write.spark.fanout.enabled`]: "true",
};
/** What is added to the end of each of these lists. Later releases of Iceberg need a newer Java than the cluster's. */
export const TABLES_LIST_ITEMS: Record<string, string> = {
  "spark.jars.packages": `org.apache.iceberg:${ICEBERG_ARTIFACT}-3.3_2.12:1.6.1`,
  "spark.sql.extensions": "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions",
};
/** The key of a setting that gives a job a metastore or a catalog of its own. */
export const OWN_CATALOG = /metastore\.uris$|javax\.jdo\.option\.ConnectionURL$|^spark\.sql\.defaultCatalog$/;

export interface TablesPlan {
  path: pulumi.Input<string>;
}

/** The rule for `tables`. */
export function readTables(storage: StoragePlan): Rule<TablesPlan> {
  const path = refine(storagePath(fixedText), (value, arg) => {
    const { container } = splitRootPath(value);
    // An existing account may have the container already.
    if (storage.existing || storage.containers.includes(container)) return value;
    const problem = "is not in one of storage.containers.";
    return arg.report("invalid-value", problem, "Add its container there.", `That is ${quote(container)}.`);
  });
  return object({ path: required(input(path), 'Give "container/folder".') } satisfies FieldRules<TablesArgs>);
}

/** Where a job's tables are kept, if its code names no other catalog. */
export function catalogOf(job: Arg, cluster: ClusterPlan, hasTables: boolean): Catalog {
  const sparkConfig = job.at("sparkConfig");
  if (hasTables) return sparkConfig.at(DEFAULT_CATALOG).isSet ? "lasting" : "tables";
  const { onDemand } = cluster;
  const keys = [...sparkConfig.keys, ...Object.keys(onDemand?.hiveConfiguration ?? {})];
  const isNewEachTime = onDemand && !onDemand.metastoreLinkedServiceName && !keys.some((key) => OWN_CATALOG.test(key));
  return isNewEachTime ? "temporary" : "lasting";
}

/** Warns of a job's setting that keeps its tables out of `tables.path`. */
export function checkJobUsesTables(job: Arg): void {
  for (const key of [DEFAULT_CATALOG, CATALOG, `${CATALOG}.type`, TABLES_WAREHOUSE]) {
    const setting = job.at("sparkConfig").at(key);
    if (!setting.isSet || setting.value === TABLES_SETTINGS[key]) continue;
    setting.report(
      "not-with-tables",
      "takes the place of what tables sets, so this job does not find the others' tables by their names.",
      key === DEFAULT_CATALOG ? `Remove it, or write their names as ${CATALOG_NAME}.DATABASE.TABLE.` : "Remove it.",
    );
  }
}

/** A job's settings, with those for `tables` added. */
export function withTables(
  settings: Record<string, Setting>,
  { path }: TablesPlan,
  bundle: Bundle | undefined,
): Record<string, Setting> {
  const warehouse = mapInput(path, (folder: string) => marker("storageUri", folder));
  const defaults: Record<string, pulumi.Input<string>> = { ...TABLES_SETTINGS, [TABLES_WAREHOUSE]: warehouse };
  const result = { ...settings };
  for (const [key, value] of Object.entries(defaults)) result[key] = withDefault<string>(settings[key], value);

  const shipsIceberg = [...(bundle?.blobs.keys() ?? [])].some((name) => name.startsWith(`jars/${ICEBERG_ARTIFACT}`));
  for (const [key, item] of Object.entries(TABLES_LIST_ITEMS)) {
    const isPackage = item.includes(ICEBERG_ARTIFACT);
    if (isPackage && shipsIceberg) continue;
    result[key] = mapInput(withDefault<string>(settings[key], ""), (list: string) => {
      // The job may have chosen Iceberg's build for another Spark.
      const hasItem = list.includes(isPackage ? ICEBERG_ARTIFACT : item);
      return hasItem ? list : [list, item].filter(Boolean).join(",");
    });
  }
  return result;
}
