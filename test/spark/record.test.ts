// The record of a job in each language, against the rows that the job was made to write and the files that are there.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { storageUri, vaultSecret } from "spark-pipeline";
import { ensureClusterSpark } from "../../offline/local/install";
import { describeRecord, inStorage } from "../../runs/record/text";
import { buildJars } from "../../sandbox/jars";
import { folder, SESSION, write } from "../support/files";
import { idOf, withJob } from "../support/mocks";
import { quickRunner, runArgs } from "../support/run";

const quick = quickRunner();
const SECRET = "tide-Hx81q";
const PIPELINE = {
  storage: { containers: ["data"], onDelete: "Delete" },
  tables: { path: "data/tables" },
  secrets: { db: { vaultId: idOf("KeyVault/vaults/safe"), secretName: "db" } },
};
const WITH_ALL_FORMATS = {
  packages: ["io.delta:delta-core_2.12:2.3.0", "com.h2database:h2:2.2.224"],
  sparkConfig: {
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.databricks.delta.snapshotPartitions": "1",
    "spark.sql.shuffle.partitions": "2",
  },
};
const secretsFile = join(folder({ ".env": `db=${SECRET}` }), ".env");
const ROW_COUNT = 57;
const newData = () => {
  const rows = Array.from({ length: ROW_COUNT }, (_, id) => `${id},d${id % 3}\n`);
  return folder({
    "data/in/a.csv": `id,day\n${rows.slice(0, 9).join("")}`,
    "data/in/b.csv": `id,day\n${rows.slice(9).join("")}`,
  });
};
const countFiles = (data: string, path: string) =>
  readdirSync(join(data, path), { recursive: true, encoding: "utf8" }).filter((name) =>
    /(^|\/)[^._][^/]*\.(parquet|csv)$/.test(name),
  ).length;

/** Each format gets another number of rows. Both languages have the same calls. */
const CALLS = `
rows.orderBy("id").write().partitionBy("day").parquet(root + "/parquet");
rows.where("id < 40").write().mode("append").csv(root + "/csv");
rows.where("id < 30").write().format("delta").mode("overwrite").partitionBy("day").save(root + "/delta");
rows.where("id < 20").write().partitionBy("day").saveAsTable("orders");
rows.where("id < 10").write().format("jdbc").option("url", url).option("driver", "org.h2.Driver").option("dbtable", "sales").mode("append").save();
spark.read().parquet(root + "/parquet").collect();
spark.read().format("delta").load(root + "/delta").collect();
spark.table("orders").collect();
spark.read().format("jdbc").option("url", url).option("driver", "org.h2.Driver").option("dbtable", "sales").load().collect();`;
const PYTHON = `import sys\n${SESSION}root, url = sys.argv[1], sys.argv[2]
rows = spark.read.csv(root + "/in", header=True, inferSchema=True)${CALLS.replace(/(read|write)\(\)/g, "$1")}`;
const JAVA = `import org.apache.spark.sql.*;
public class Main { public static void main(String[] args) {
String root = args[0], url = args[1];
SparkSession spark = SparkSession.builder().getOrCreate();
Dataset<Row> rows = spark.read().option("header", true).option("inferSchema", true).csv(root + "/in");${CALLS}}}`;
const SQL = `CREATE TEMPORARY VIEW source USING csv OPTIONS (path '\${root}/in', header true, inferSchema true);
CREATE TABLE spark_catalog.default.p USING parquet PARTITIONED BY (day) LOCATION '\${root}/parquet' AS SELECT * FROM source;
INSERT OVERWRITE DIRECTORY '\${root}/csv' USING csv SELECT * FROM source WHERE id < 40;
CREATE TABLE spark_catalog.delta.\`\${root}/delta\` USING delta PARTITIONED BY (day) AS SELECT * FROM source WHERE id < 30;
CREATE TABLE orders PARTITIONED BY (day) AS SELECT * FROM source WHERE id < 20;
CREATE TEMPORARY VIEW db USING jdbc OPTIONS (
  url '\${url};INIT=CREATE TABLE IF NOT EXISTS sales ("id" INT, "day" VARCHAR)', driver 'org.h2.Driver', dbtable 'sales');
INSERT INTO db SELECT * FROM source WHERE id < 10;
SELECT sum(id) FROM spark_catalog.default.p;
SELECT sum(id) FROM spark_catalog.delta.\`\${root}/delta\`;
SELECT sum(id) FROM orders;
SELECT sum(id) FROM db`;

const JOBS = {
  Python: async (given) => ({ path: folder({ "main.py": PYTHON }), arguments: Object.values(given) }),
  Java: async (given) => {
    const path = folder({ "src/main/Main.java": JAVA });
    await buildJars(path, await ensureClusterSpark());
    return { path, entryFilePath: "main.jar", className: "Main", arguments: Object.values(given) };
  },
  SQL: async (sqlVariables) => ({ path: folder({ "q.sql": SQL }), entryFilePath: "q.sql", sqlVariables }),
};

test.each(Object.keys(JOBS))("a job in %s, on Parquet, CSV, Delta, Iceberg and JDBC", async (language) => {
  const [data, logsFolder] = [newData(), folder()];
  const url = `jdbc:h2:${folder()}/db;USER=a;PASSWORD=${vaultSecret("db")}`;
  const job = { ...(await JOBS[language]({ root: storageUri("data"), url })), ...WITH_ALL_FORMATS };
  const { errors, records, found } = await runArgs(withJob(job, PIPELINE), quick, { data, secretsFile, logsFolder });
  expect([errors, found]).toEqual([[], []]);

  const [{ reads, writes, changes, gaps }] = records;
  const short = ({ name, format, rows, files }) => [inStorage(name) ?? name, format, rows, files];
  const isSql = language === "SQL";
  const parquet = isSql ? "default.p" : "data/parquet";
  expect(writes.map((one) => [...short(one), one.mode, one.partitionColumns])).toEqual([
    [parquet, isSql ? undefined : "parquet", ROW_COUNT, countFiles(data, "data/parquet"), "create", ["day"]],
    ["data/csv", "csv", 40, countFiles(data, "data/csv"), isSql ? "overwrite" : "append", []],
    ["data/delta", "delta", 30, countFiles(data, "data/delta"), isSql ? "create" : "overwrite", ["day"]],
    ["default.orders", "iceberg", 20, countFiles(data, "data/tables/default/orders"), "create", ["day"]],
    ["sales", "jdbc", 10, undefined, "append", []],
  ]);
  expect(reads.map(short)).toEqual([
    ["data/in", "csv", ROW_COUNT, 2],
    [parquet, "parquet", ROW_COUNT, countFiles(data, "data/parquet")],
    ["data/delta", "delta", 30, countFiles(data, "data/delta")],
    ["default.orders", "iceberg", 20, undefined],
    ["sales", "jdbc", 10, undefined],
  ]);
  expect([changes, gaps]).toEqual([[], []]);

  const kept = readdirSync(logsFolder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const keptText = kept.map((file) => readFileSync(join(file.parentPath, file.name), "latin1")).join();
  expect(JSON.stringify(records) + keptText).not.toContain(SECRET);
});

test("the other ways to read and write are in it too", async () => {
  const code = `import os, sys\n${SESSION}root = sys.argv[1]
rows = spark.read.schema("id int, day string").csv(root + "/in/*.csv", header=True).coalesce(1)
spark.sparkContext.textFile(root + "/in/a.csv", 1).saveAsTextFile(root + "/lines")
stream = spark.readStream.schema("id int, day string").csv(root + "/in", header=True)
stream.writeStream.trigger(once=True).start(root + "/stream", checkpointLocation=root + "/stream/.checkpoint").awaitTermination()
rows.write.mode("ignore").csv(root + "/in")
for _ in range(2):
    rows.write.mode("append").json(root + "/" + os.environ["DB"])
rows.write.format("delta").save(root + "/tokens")
spark.sql(f"DELETE FROM spark_catalog.delta.\`{root}/tokens\` WHERE id > 4")
rows.writeTo("t").create()
spark.sql("MERGE INTO t USING (SELECT 1 id, 'x' day) s ON t.id = s.id WHEN MATCHED THEN UPDATE SET *")
rows.write.mode("overwrite").parquet(root + "/broken")
rows.selectExpr("assert_true(id < 0) is null a").write.mode("overwrite").parquet(root + "/old")`;
  const job = { path: folder({ "main.py": code }), arguments: [storageUri("data")], env: { DB: vaultSecret("db") } };
  const data = newData();
  write(data, { "data/old/part-0.parquet": "" });
  const { status, records } = await runArgs(withJob({ ...job, ...WITH_ALL_FORMATS }, PIPELINE), quick, {
    data,
    secretsFile,
  });
  expect([status, describeRecord({ ...records[0], writes: [] })]).toEqual([
    "Failed",
    [
      "read data/in/a.csv",
      "read data/in: 57 rows",
      "read data/in/* (csv): 57 rows in 2 files",
      "read data/tokens (delta): 57 rows in 1 file",
      "read the table default.t (iceberg): 57 rows",
      "changed data/lines: 1 file added",
      "changed data/old: 1 file deleted",
    ],
  ]);
  expect(
    records[0].writes.flatMap((one) => describeRecord({ reads: [], writes: [one], createdTables: [], gaps: [] })),
  ).toEqual([
    "wrote data/stream (append): 57 rows in 2 files",
    "wrote data/[secret] (json, append): 114 rows in 2 files",
    "wrote data/tokens (delta, create): 57 rows",
    "wrote data/tokens (delta, delete): 5 rows",
    "wrote the table default.t (iceberg, create): 57 rows",
    "wrote the table default.t (iceberg, merge): 57 rows",
    "wrote data/broken (parquet, overwrite): 57 rows in 1 file",
  ]);
});
