// The part of the benchmark that reads a large event log. The log is made up, in the form and the sizes of Spark's.
import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../sandbox/root";
import { UserError } from "../support/errors";
import { outputOf } from "../support/processes";
import { MINUTE } from "../support/time";
import { measureSeconds, type PartResult, Samples } from "./samples";

const LOG_BYTES = 2 * 1024 ** 3;
const TASKS_PER_QUERY = 200;
const ROWS_PER_TASK = 1000;
const FOLDER_COUNT = 1000;
/** Spark's own counters make a task's line about 4 kB long. */
const COUNTERS_PER_TASK = 24;
const PLAN_BYTES = 200_000;
const SQL_EVENT = "org.apache.spark.sql.execution.ui.SparkListener";
const STORAGE = "wasbs://data@shop.blob.core.windows.net";

const READER = `const { readEventLogs } = require(${JSON.stringify(join(ROOT, "dist/runs/record/eventLog"))});
readEventLogs([require("node:fs").createReadStream(process.argv[1])]).then(({ writes }) => {
  const rows = writes.reduce((sum, write) => sum + write.rows, 0);
  console.log(JSON.stringify({ rows, megabytes: process.resourceUsage().maxRSS / 1024 }));
});`;

type SparkEvent = { Event: string } & Record<string, unknown>;

export async function measureEventLog(folder: string, rounds: number): Promise<PartResult> {
  const log = join(folder, "events");
  const queryCount = writeLog(log);
  const samples = new Samples();
  for (let round = 0; round < rounds; round++) {
    let output = "";
    const read = await measureSeconds(async () => {
      output = await outputOf(process.execPath, ["-e", READER, log], { timeout: 10 * MINUTE });
    });
    const { rows, megabytes } = JSON.parse(output) as { rows: number; megabytes: number };
    if (rows !== queryCount * TASKS_PER_QUERY * ROWS_PER_TASK) throw new UserError(`The record has ${rows} rows.`);
    samples.add("2 GB", { read, megabytes });
  }
  return { figures: samples.figures(), ratios: {} };
}

/** Gives the number of queries in it. */
function writeLog(path: string): number {
  const file = openSync(path, "w");
  let id = 0;
  for (let size = 0; size < LOG_BYTES; id++) {
    const events = [...queryEvents(id, TASKS_PER_QUERY, `part${id % FOLDER_COUNT}`, PLAN_BYTES)];
    size += writeSync(file, events.map((event) => `${JSON.stringify(event)}\n`).join(""));
  }
  closeSync(file);
  return id;
}

/** The events of a query that appends to a folder. */
export function* queryEvents(id: number, taskCount: number, folder: string, planBytes = 0): Generator<SparkEvent> {
  const firstCounter = id * COUNTERS_PER_TASK;
  const scan = {
    nodeName: "Scan csv ",
    simpleString: "FileScan csv",
    children: [],
    metadata: {
      Location: `InMemoryFileIndex(1 paths)[${STORAGE}/in/${folder}]`,
      ReadSchema: "x".repeat(planBytes / 2),
    },
    metrics: [{ name: "number of output rows", accumulatorId: firstCounter + 1 }],
  };
  const nodeName = "Execute InsertIntoHadoopFsRelationCommand";
  const sparkPlanInfo = {
    nodeName,
    simpleString: `${nodeName} ${STORAGE}/${folder}, false, Parquet, [], Append, [${"x".repeat(planBytes / 2)}]`,
    children: [scan],
    metrics: [{ name: "number of written files", accumulatorId: firstCounter }],
  };
  yield {
    Event: `${SQL_EVENT}SQLExecutionStart`,
    executionId: id,
    description: "",
    physicalPlanDescription: "",
    sparkPlanInfo,
  };
  const Properties = { "spark.sql.execution.id": String(id) };
  yield { Event: "SparkListenerJobStart", "Job ID": id, "Stage IDs": [id], "Stage Infos": [], Properties };

  const Accumulables = Array.from({ length: COUNTERS_PER_TASK - 1 }, (_, index) => ({
    ID: firstCounter + 1 + index,
    Name: "internal.metrics.shuffle.write.recordsWritten",
    Update: String(ROWS_PER_TASK),
    Value: String(ROWS_PER_TASK),
    Internal: true,
    "Count Failed Values": true,
    Metadata: "sql",
  }));
  for (let task = 0; task < taskCount; task++) {
    yield {
      Event: "SparkListenerTaskEnd",
      "Stage ID": id,
      "Task End Reason": { Reason: "Success" },
      "Task Info": { "Task ID": task, Accumulables },
      "Task Metrics": { "Output Metrics": { "Records Written": ROWS_PER_TASK } },
    };
  }
  yield { Event: "SparkListenerJobEnd", "Job ID": id, "Job Result": { Result: "JobSucceeded" } };
  yield { Event: `${SQL_EVENT}DriverAccumUpdates`, executionId: id, accumUpdates: [[firstCounter, taskCount]] };
  yield { Event: `${SQL_EVENT}SQLExecutionEnd`, executionId: id };
}
