// SQL jobs on real Spark.
import { existsSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parameter, storageUri } from "spark-pipeline";
import { folder } from "../support/files";
import { disposable, SEED, withJob } from "../support/mocks";
import { quickRunner, runArgs } from "../support/run";

const quick = quickRunner();
const parameters = { day: { type: "String", default: "2026-03-01" } };

function run(text: string | Buffer, sqlVariables = {}, options = {}) {
  const job = { path: folder({ "sql/q.sql": text }), entryFilePath: "sql/q.sql", sqlVariables };
  return runArgs(withJob(job, { parameters, storage: disposable }), quick, options);
}
/** The rows of each result, without its header. */
const rowsOf = (output: string[]) =>
  output.filter((line, index) => line.startsWith("|") && output[index - 2]?.match(/^[|]/));

const FILE = `-- It's a comment; with \${nothing}
SET hivevar:count = 2;
/* Nested /* ; */ ; */
CREATE TEMPORARY VIEW v AS SELECT 'a;b é' text, "\${hivevar:day}" day;;
SELECT\u00a0text, day, 5-\${minus}, \${count}, '\\\${day}' FROM v
`.replaceAll("\n", "\r\n");

test.each([
  ["UTF-8 with a mark", Buffer.from(`\ufeff${FILE}`)],
  ["UTF-16", Buffer.from(`\ufeff${FILE}`, "utf16le")],
  ["Windows-1252", Buffer.from(FILE, "latin1")],
])("a file in %s, with comments, CRLF and no last semicolon, runs", async (_, text) => {
  const { errors, output } = await run(text, { day: parameter("day"), minus: "-1" });
  expect([errors, rowsOf(output).map((row) => row.replace(/ +\|/g, "|"))]).toEqual([
    [],
    ["|a;b é|2026-03-01|6|2|${day}|"],
  ]);
});

test("any value stays one text, in any quotes", async () => {
  const pieces = fc.constantFrom(..."'\"`\\;%_\n é", "--", "/*", "${day}", "\\u0041", "\\n", "x'; DROP TABLE t; --");
  const values = fc
    .sample(fc.array(pieces, { minLength: 1, maxLength: 6 }), { ...SEED, numRuns: 40 })
    .map((parts) => parts.join(""));
  const selects = values.map(
    (_, index) => `SELECT hex('\${v${index}}'), hex("\${v${index}}"), ${index} FROM (SELECT 1 \`\${v${index}}\`)`,
  );
  const variables = Object.fromEntries(values.map((value, index) => [`v${index}`, value]));
  const { errors, output } = await run(
    `SELECT * FROM (${selects.join("\nUNION ALL ")}) AS t(a, b, n) ORDER BY n`,
    variables,
  );
  const hex = (value: string) => Buffer.from(value).toString("hex").toUpperCase();
  const rows = output
    .filter((line) => /^\|[\dA-F]{2}/.test(line))
    .map((row) =>
      row
        .split("|")
        .slice(1, 3)
        .map((cell) => cell.trim()),
    );
  expect([errors, rows]).toEqual([[], values.map((value) => [hex(value), hex(value)])]);
});

test("a value that cannot stand outside quotes lets no statement run", async () => {
  const data = folder();
  const text = "INSERT OVERWRITE DIRECTORY '${out}' USING csv SELECT 1;\nSELECT ${day}";
  const options = { data, parameters: { day: "x'; DROP TABLE t; --" } };
  const { errors } = await run(text, { day: parameter("day"), out: storageUri("data/out") }, options);
  expect(errors).toEqual([
    expect.stringMatching(/"sql\/q.sql", line 2\n.*\nSqlError: The value of \$\{day\} .*nothing was run/),
  ]);
  expect(existsSync(join(data, "data/out"))).toBe(false);
});

test.each([
  [
    "SELECT 1;\n\n-- Why\nSELECT\n  /* a\n  b */ id,\n  amuont\nFROM range(1)",
    7,
    "amuont",
    /Column 'amuont' does not exist.*\[id\]$/,
  ],
  ["SELECT 1; SELECT id\nFROM range(1)\nWHERE )", 3, "WHERE )", /Syntax error at or near '\)'/],
  [
    "SELECT 1;\n  SELECT raise_error(concat('tide ', id))\nFROM range(1)",
    2,
    "SELECT raise_error(concat('tide ', id))",
    /RuntimeException: tide 0$/,
  ],
])("a failure in %j gives the file's line", async (text, line, code, message) => {
  const [error] = (await run(text)).errors;
  expect(error.split("\n").slice(1)).toEqual([
    `  File "sql/q.sql", line ${line}`,
    `    ${code}`,
    expect.stringMatching(message),
  ]);
});

test("a result is printed up to 100 rows", async () => {
  const { output } = await run("SELECT id FROM range(500)");
  expect([output.filter((line) => /^\|\d/.test(line)).length, output.includes("only showing top 100 rows")]).toEqual([
    100,
    true,
  ]);
});
