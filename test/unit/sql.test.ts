// SQL jobs, as far as a preview goes. test/spark/sql.test.ts runs them.
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import fc from "fast-check";
import { jobUri, parameter, storageUri, vaultSecret } from "spark-pipeline";
import { readSql, SQL_LAUNCHER } from "../../bundle";
import { outputOf } from "../../support/processes";
import { folder, SESSION } from "../support/files";
import {
  deployQuietly,
  disposable,
  expectProblem,
  expectWarning,
  idOf,
  SEED,
  withArgs,
  withJob,
} from "../support/mocks";

const parameters = { day: { type: "String", default: "" } };
const sqlJob = (text: string | Buffer, job = {}, args = {}) =>
  withJob(
    { path: folder({ "q.sql": text }), entryFilePath: "q.sql", ...job },
    { parameters, storage: disposable, ...args },
  );

test("a SQL job uploads its file, a launcher and what it can reach, and gets its variables as arguments", async () => {
  const path = folder({
    "daily reports/tötals.sql": "SELECT '${day}', '${rules}'",
    "other.sql": "",
    "tool.py": "",
    "rules.csv": "",
    "files/a.txt": "",
  });
  const sqlVariables = { rules: jobUri("rules.csv"), day: parameter("day") };
  const { blobs, job } = await deployQuietly(
    sqlJob("", { path, entryFilePath: "daily reports/tötals.sql", sqlVariables }),
  );
  const stem = "__sql__.daily.reports.tötals";
  expect(blobs).toEqual([`${stem}.py`, `files/${stem}.sql`, "files/a.txt", "rules.csv"]);
  expect(job).toMatchObject({
    entryFilePath: `${stem}.py`,
    arguments: [
      "daily reports/tötals.sql",
      "@concat('day=', pipeline().parameters.day)",
      expect.stringMatching(/^rules=wasbs:.*\/rules.csv$/),
    ],
  });
});

test("SQL and Python jobs share one upload", async () => {
  const path = folder({ "a/q.sql": "SELECT 1", "b/q.sql": "SELECT 2", "main.py": SESSION, "tools.py": "" });
  const job = (entryFilePath: string) => ({ path, rootPath: "code/etl", entryFilePath });
  const { blobs, modules } = await deployQuietly(
    withArgs({ jobs: { a: job("a/q.sql"), b: job("b/q.sql"), c: job("main.py") } }),
  );
  expect([blobs, modules]).toEqual([
    [
      "__sql__.a.q.py",
      "__sql__.b.q.py",
      "files/__sql__.a.q.sql",
      "files/__sql__.b.q.sql",
      "main.py",
      "pyFiles/job-modules.zip",
    ],
    ["tools.py"],
  ]);
});

test.each([
  [
    "SELECT 1;\r\n-- ${old}\r\nSELECT '${day}'",
    {},
    /q\.sql:3: uses \$\{day\}, which has no value\. Add "day" to the job's sqlVariables/,
  ],
  ["SELECT '${hivevar:dya}'", { day: "1" }, /q\.sql:1: uses \$\{dya\}.* Did you mean "day"/],
  ["SELECT '${day}'; SET day=1", {}, /q\.sql:1: uses/],
  ["SELECT\n${day}", { day: "x'; DROP TABLE t; --" }, /q\.sql:2: has \$\{day\} outside quotes.* Write '\$\{day\}'/],
  ["SELECT ${day}", { day: storageUri("data/a") }, /outside quotes/],
  ["SELECT 1;\n/* in/*.csv */ DROP TABLE t", {}, /q\.sql:2: starts a quote or a comment that never ends/],
  ["SELECT 1", { "hivevar:day": "1" }, /is not a name for a variable/],
])("%j with %j is refused", (text, sqlVariables, problem) => expectProblem(sqlJob(text, { sqlVariables }), problem));

test.each([
  ["/* a /* ${b} */ ${c} */ SELECT '\\${d}', '$ {e}' -- it's ${f}", {}],
  ["SET hivevar:n = 5; SELECT ${n}", {}],
  ["SELECT /*+ REPARTITION(${n}) */ * FROM t_${day}", { n: "4", day: parameter("day") }],
  ["CREATE TEMPORARY VIEW v AS SELECT 1; CREATE TABLE t USING parquet LOCATION '${at}'", { at: storageUri("data/t") }],
])("%j with %j is taken", (text, sqlVariables) => deployQuietly(sqlJob(text, { sqlVariables })));

test.each([
  ["SELECT 1", { sqlVariables: { day: "1" } }, /sqlVariables.day: is not used in the SQL file/],
  ["SET day=1; SELECT ${day}", { sqlVariables: { day: "2" } }, /a SET there takes its place/],
  ["SELECT 1", { arguments: ["a"] }, /has no effect on a SQL file. Give the values in sqlVariables/],
  ["-- Nothing yet\n", {}, /q\.sql:1: has no statement/],
  ["SELECT 1;\n\nCREATE TABLE IF NOT EXISTS shop.t (a INT)", {}, /q\.sql:3: creates the table "shop.t", which is lost/],
])("%j with %j causes a warning", (text, job, warning) => expectWarning(sqlJob(text, job), warning));

test("a secret in a variable is hidden as one in an argument is", async () => {
  const secrets = { db: { vaultId: idOf("KeyVault/vaults/safe"), secretName: "db" } };
  const fromVault = await deployQuietly(
    sqlJob("SELECT '${a}'", { sqlVariables: { a: vaultSecret("db") } }, { secrets }),
  );
  expect(fromVault.job.sparkConfig["spark.redaction.regex"]).toContain("sun.java.command");
  const fromConfig = await deployQuietly(() => sqlJob("SELECT '${a}'", { sqlVariables: { a: pulumi.secret("b") } }));
  expect([fromVault, fromConfig].map(({ activity }) => activity.policy.secureInput)).toEqual([true, true]);
});

test("the preview and the launcher read any file alike, however it was saved", async () => {
  const pieces = [
    ..."'\"`;\n\\ ré\u00a0",
    "\r\n",
    "--",
    "/*",
    "/*+",
    "*/",
    "${a}",
    "${hivevar:b}",
    "set a=1;",
    "x",
    "日本語",
  ];
  const texts = fc.sample(fc.array(fc.constantFrom(...pieces), { maxLength: 12 }), { ...SEED, numRuns: 1500 });
  const encode = [
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text}`),
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text: string) => Buffer.from(text, "utf16le").swap16(),
    (text: string) => Buffer.from(text.replaceAll("日本語", "\x80"), "latin1"),
  ];
  const cwd = folder(Object.fromEntries(texts.map((text, index) => [index, encode[index % 5](`y${text.join("")}`)])));
  // Each variable is given itself as its value, so the statements come back as they are written.
  const script = `import json, runpy, sys
sql = runpy.run_path(sys.argv[1])
used = []
def fill_in(token, variables, own):
    spy = type("Spy", (), {"get": lambda self, name: (name in own or used.append(name)) and "1" or "1"})()
    original(token, spy, own)
    return token.text
original = sql["fill_in"]
sql["statements"].__globals__["fill_in"] = fill_in
def read(name):
    used.clear()
    try:
        return [sql["statements"](sql["decode"](open(name, "rb").read()), {}), list(used)]
    except sql["SqlError"] as error:
        return error.line
print(json.dumps([read(str(index)) for index in range(${texts.length})]))`;
  const byLauncher = JSON.parse(await outputOf("python3", ["-c", script, SQL_LAUNCHER], { cwd, timeout: 60_000 }));
  const byPreview = texts.map((_, index) => {
    const { statements, variables, unclosedLine } = readSql(join(cwd, String(index)));
    return unclosedLine ?? [statements.map(({ text, line }) => [text, line]), variables.map(({ name }) => name)];
  });
  expect(byLauncher).toEqual(byPreview);
});
