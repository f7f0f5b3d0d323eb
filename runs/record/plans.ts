// A query's plan. Spark's log has its nodes only as text, which is read in the forms of Spark 3.3, Delta 2.3 and Iceberg 1.6.
import type { DataSet } from "./types";

/** https://github.com/apache/spark/blob/v3.3.4/sql/core/src/main/scala/org/apache/spark/sql/execution/SparkPlanInfo.scala */
export interface PlanNode {
  nodeName: string;
  simpleString: string;
  children: PlanNode[];
  metadata?: Record<string, string>;
  metrics: { name: string; accumulatorId: number }[];
}

export function nodesOf(root: PlanNode): PlanNode[] {
  // The loop also visits the nodes that it adds. Plans can be too deep for recursion.
  const nodes = [root];
  for (const node of nodes) nodes.push(...node.children);
  return nodes;
}

/** Some nodes give a table's catalog and some do not, so that is left out of all. A name may also be a format and a path. */
export function tableOrPath(fullName: string, format?: string): DataSet {
  const name = fullName.replaceAll("`", "");
  if (name.includes("/")) return { kind: "path", name: name.replace(/^(\w+\.)*(delta|iceberg)\./, ""), format };
  return { kind: "table", name: name.split(".").slice(-2).join("."), format };
}

/** A query may have a secret in it. */
export function jdbcDataSet(tableOrQuery: string): DataSet {
  return { kind: "external", name: tableOrQuery.trim().startsWith("(") ? "a query" : tableOrQuery, format: "jdbc" };
}

export function metricId({ metrics }: PlanNode, name: string): number | undefined {
  return metrics.find((metric) => metric.name === name)?.accumulatorId;
}
