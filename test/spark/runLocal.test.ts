import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../sandbox/root";
import { command, project } from "../support/project";

/** Laid out as `pulumi new azure-typescript` lays it out. */
const cwd = project({
  "Pulumi.yaml":
    "name: orders\nruntime:\n  name: nodejs\n  options:\n    packagemanager: npm\nconfig:\n  pulumi:tags:\n    value:\n      pulumi:template: azure-typescript\n",
  "Pulumi.dev.yaml": "config:\n  azure-native:location: WestUS2\n  orders:key:\n    secure: AAAB\n",
  "package.json": '{ "name": "orders", "main": "index.ts" }',
  "tsconfig.json":
    '{ "compilerOptions": { "strict": true, "outDir": "bin", "target": "es2020", "module": "commonjs", "moduleResolution": "node" }, "files": ["index.ts"] }',
  "index.ts": `import * as pulumi from "@pulumi/pulumi";
    import * as resources from "@pulumi/azure-native/resources";
    import { SparkPipeline, expression, jobUri, parameter, storageUri } from "spark-pipeline";
    const resourceGroupName = new resources.ResourceGroup("group").name;
    const job = (entryFilePath: string, ...given: pulumi.Input<string>[]) => ({ path: "etl", entryFilePath, arguments: given });
    new SparkPipeline("totals", {
      resourceGroupName,
      parameters: { day: { type: "String" } },
      jobs: { sum: { ...job("sum.py", storageUri("raw/" + parameter("day")), jobUri("rate.txt")), rootPath: "raw/code" } },
    });
    new SparkPipeline("trouble", {
      resourceGroupName,
      jobs: {
        leak: job("leak.py", new pulumi.Config().requireSecret("key")),
        slow: job("slow.py"),
        odd: job("slow.py", expression("addDays(utcNow(), 1)")),
      },
      extraActivities: [{ name: "copy", type: "Copy" }],
    });`,
  "etl/sum.py": `import sys
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
rate = int(spark.sparkContext.textFile(sys.argv[2]).first())
totals = spark.read.csv(sys.argv[1], "amount int").groupBy().sum()
totals.write.csv("abfss://curated@fixed.dfs.core.windows.net/totals")
print(totals.first()[0] * rate)
`,
  "etl/rate.txt": "10",
  "etl/leak.py": "import sys\nraise KeyError(sys.argv[1])\n",
  "etl/slow.py": "import os, time\nprint(os.getppid(), flush=True)\ntime.sleep(200)\n",
  "testdata/raw/2027-01-01/a.csv": "1\n2\n",
});
const run = (...args: string[]) => command(["run", "--local", ...args], cwd);

test("wasbs:// and abfss:// URIs lead into --data, and only the job's output is on stdout", async () => {
  const { code, stdout, stderr } = await run("--pipeline", "totals", "--data", "testdata", "-p", "day=2027-01-01");
  expect([code, stdout, stderr]).toEqual([
    0,
    "30\nRun of totals: Succeeded\n",
    expect.stringMatching(/sum: InProgress\nsum: Succeeded/),
  ]);
  expect(existsSync(join(cwd, "testdata/curated/totals/_SUCCESS"))).toBe(true);
  expect(readdirSync(join(cwd, "testdata/raw"))).toEqual(["2027-01-01"]);
});

test("a failure shows the job's own error, without its secrets, and where the log is", async () => {
  const { code, stdout, stderr } = await run("--pipeline", "trouble", "--job", "leak", "--config", "key=s3cr3t");
  expect([code, stdout]).toEqual([1, "Run of trouble: Failed\n"]);
  expect(stderr).toContain("KeyError: '[secret]'");
  expect(readFileSync(/Full log: (.*)/.exec(stderr)[1], "utf8")).toContain("Traceback");
});

test.each([
  [[], /Choose one with --pipeline: totals, trouble/],
  [["--pipeline", "totals"], /no default. Add -p day=VALUE/],
  [["--pipeline", "totals", "-p", "dya=1"], /no parameter "dya". Did you mean "day"/],
  [["--pipeline", "trouble", "--job", "leak"], /leak cannot run locally: it needs encrypted config/],
  [["--pipeline", "trouble", "--job", "odd"], /the function addDays\(\) is not supported/],
  [["--pipeline", "trouble", "--job", "copy"], /copy is a Copy activity, which only Azure can run/],
])("%j stops, and says why", async (args, pattern) => {
  expect(await run(...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(pattern) });
});

test("Ctrl-C stops Spark", async () => {
  const child = spawn(
    process.execPath,
    [join(ROOT, "dist/cli/bin.js"), "run", "--local", "--pipeline", "trouble", "--job", "slow"],
    { cwd, timeout: 120_000 },
  );
  const jvm = String((await once(child.stdout, "data"))[0]).trim();
  const isRunning = () =>
    execFileSync("ps", ["-A", "-o", "pid=,args="], { encoding: "utf8" }).match(
      new RegExp(`^ *${jvm} .*SparkSubmit`, "m"),
    ) !== null;
  expect(isRunning()).toBe(true);
  child.kill("SIGINT");
  expect([(await once(child, "close"))[0], isRunning()]).toEqual([1, false]);
});
