// What the nodes of a plan read.
import { jdbcDataSet, metricId, type PlanNode, tableOrPath } from "./plans";
import type { DataSet, Read } from "./types";

/** A scan, with the ids of the accumulators that count for it. */
export interface Scan {
  dataSet: Read;
  rowsId?: number;
  filesId?: number;
}

/** The filter of the scan with which Spark looks for a CSV file's header. */
const HEADER_SCAN = /^\[\(length\(trim\(value#\d+, None\)\) > 0\)\]$/;
const DELTA_LOG = /\[([^[\]]*?)\/_delta_log\//;

export function scanOf(node: PlanNode): Scan | undefined {
  const dataSet = node.nodeName.includes("Scan") ? scannedDataSet(node) : undefined;
  return (
    dataSet && {
      dataSet,
      rowsId: metricId(node, "number of output rows"),
      filesId: metricId(node, "number of files read"),
    }
  );
}

/** The folder of the Delta table whose own log this node reads. */
export function deltaTableOf({ metadata }: PlanNode): string | undefined {
  return metadata?.Location?.startsWith("DeltaLog") ? DELTA_LOG.exec(metadata.Location)?.[1] : undefined;
}

/** A stream's source or sink, from its description in a report of progress, such as `FileSink[URI]`. */
export function streamEnd(description: string): DataSet | undefined {
  const [, type, path] = /^(File|Delta)(?:StreamSource|Source|Sink)\[(.*)\]$/s.exec(description) ?? [];
  if (path) return { kind: "path", name: path, format: type === "Delta" ? "delta" : undefined };
  return /kafka/i.test(description) ? { kind: "external", name: "a topic", format: "kafka" } : undefined;
}

export function scannedDataSet({ nodeName, simpleString, metadata = {} }: PlanNode): DataSet | undefined {
  const [, jdbcTable] = /^Scan JDBCRelation\((.*)\) \[numPartitions/s.exec(nodeName) ?? [];
  if (jdbcTable) return jdbcDataSet(jdbcTable);
  const [, icebergTable] = /^BatchScan[^\]]*\] (\S+) (?:\(branch=|\[filters=)/.exec(simpleString) ?? [];
  if (icebergTable) return tableOrPath(icebergTable, "iceberg");

  const [, format, table] = /^Scan (\S+) (\S*)$/.exec(nodeName) ?? [];
  if (format === "hive") return tableOrPath(table, format);
  const [, index, count, list] = /^(\w+)\((\d+) paths\)\[(.*)\]$/s.exec(metadata.Location ?? "") ?? [];
  if (!index || index.startsWith("DeltaLog") || HEADER_SCAN.test(metadata.DataFilters ?? "")) return undefined;
  const fileFormat = /Tahoe|Delta/.test(index) ? "delta" : format?.toLowerCase();
  if (table) return tableOrPath(table, fileFormat);
  return list ? { kind: "path", name: count === "1" ? list : nameOfPaths(list), format: fileFormat } : undefined;
}

/** Spark cuts a long list short. */
function nameOfPaths(list: string): string {
  const paths = list.split(/, (?=\w+:\/|\.\.\.$)/).filter((path) => path !== "...");
  const parents = new Set(paths.map((path) => path.replace(/\/[^/]*$/, "")));
  return parents.size === 1 ? `${[...parents][0]}/*` : `${paths[0]} and others`;
}
