import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ensureClusterSpark } from "../../offline/local/install";
import { buildJars } from "../../sandbox/jars";
import { Stack } from "../support/engine";
import { folder, zip } from "../support/files";
import { quickRunner, runDeployed } from "../support/run";

const quick = quickRunner();

const TEXTS = ["@args.txt", "a@{b}", "@@", "it's", "", "two\nlines", 'é 한 😀 "q" $HOME *', "@pipeline().RunId"];
TEXTS.push('{"a":{"b":1}}', "`id` a\\\\b \\$x <CPS>");

const PROBE = `
import json, os, pkgutil, sys
from pyspark import SparkFiles
from pyspark.sql import SparkSession

def imported(_):
    import sibling, common.deep.tool, bare.part, direct, lib, zipped, egged, wheeled
    return [m.NAME for m in (sibling, common.deep.tool, bare.part, direct, lib, zipped, egged, wheeled)]

spark = SparkSession.builder.getOrCreate()
sc = spark.sparkContext
print(json.dumps({
    "arguments": sys.argv[1:],
    "driver": imported(0),
    "executor": sc.parallelize([0], 1).map(imported).first(),
    "resource": pkgutil.get_data("common", "query.sql").decode(),
    "file": open("app.json").read(),
    "shipped": sc.parallelize([0], 1).map(lambda _: open(SparkFiles.get("app.json")).read()).first(),
    "archives": [open("model.zip/weights.txt").read(), open("tables.tar.gz/rates.txt").read()],
    "jar": sc._jvm.greet.Greeter.hello(),
    "config": [sc.getConf().get("spark.app.note"), sc.getConf().get("spark.driver.memory")],
    "user": sc.sparkUser(),
    "beside": os.path.exists("notes.txt"),
}))
`;

let stack: Stack;

beforeAll(async () => {
  const java = folder({
    "src/greet/greet/Greeter.java":
      'package greet; public class Greeter { public static String hello() { return "hello"; } }',
    "src/main/app/Boom.java":
      'package app; public class Boom { public static void main(String[] a) { throw new IllegalStateException(greet.Greeter.hello() + " from Java"); } }',
  });
  await buildJars(java, await ensureClusterSpark());
  const module = (name) => `NAME = "${name}"\n`;
  stack = await Stack.of(
    `const quick = (entryFilePath, more) => ({ path: "quick", entryFilePath, ...more });
    new SparkPipeline("probe", { resourceGroupName, parameters: { n: { type: "Int", default: 7 } }, jobs: { probe: {
      path: "job", entryFilePath: "jobs/etl.py", jars: [${JSON.stringify(join(java, "jars"))}], proxyUser: "ann", getDebugInfo: "Always", driver: { memory: "1G" },
      arguments: [...${JSON.stringify(TEXTS)}, group.name.apply(() => "@later"), "n=" + parameter("n")], sparkConfig: { "spark.app.note": "@{x} = y" },
    } } });
    new SparkPipeline("slow", { resourceGroupName, jobs: { slow: quick("slow.py") } });
    new SparkPipeline("graph", { resourceGroupName, jobs: {
      fine: quick("fine.py", { getDebugInfo: "Failure" }),
      broken: quick("broken.py", { getDebugInfo: "Failure", retries: 1 }),
      jvm: { path: ${JSON.stringify(java)}, exclude: ["src/"], entryFilePath: "main.jar", className: "app.Boom" },
      next: quick("fine.py", { dependsOn: ["broken"] }),
      handler: quick("fine.py", { onFailureOf: ["fine", "broken"] }),
    } });`,
    {
      "job/jobs/etl.py": PROBE,
      "job/jobs/sibling.py": module("sibling"),
      "job/notes.txt": "",
      "job/common/__init__.py": "",
      "job/common/query.sql": "select 1",
      "job/common/deep/__init__.py": "",
      "job/common/deep/tool.py": module("nested"),
      "job/bare/part.py": module("no init"),
      "job/pyFiles/direct.py": module("direct"),
      "job/pyFiles/lib/__init__.py": module("folder"),
      "job/pyFiles/deps.zip": await zip({ "zipped.py": module("zip") }),
      "job/pyFiles/deps.egg": await zip({ "egged.py": module("egg") }),
      "job/pyFiles/deps-1.0-py3-none-any.whl": await zip({ "wheeled/__init__.py": module("wheel") }),
      "job/files/conf/app.json": "{}",
      "job/archives/model.zip": await zip({ "weights.txt": "w" }),
      "job/archives/tables.tar.gz": execFileSync("tar", ["-czf", "-", "rates.txt"], {
        cwd: folder({ "rates.txt": "r" }),
      }),
      "quick/fine.py": "print('fine')\n",
      "quick/broken.py": "def check():\n    raise ValueError('no such region')\n\ncheck()\n",
      "quick/slow.py": "import time\ntime.sleep(300)\n",
    },
  );
  await stack.up();
});

const run = (name: string, change?) => runDeployed(stack, name, quick, {}, change);

const logsOf = (job: string) => Object.keys(stack.blobs()).filter((name) => name.includes(`/${job}/logs/`));

test("every kind of dependency, argument and setting has its effect", async () => {
  const { events, output } = await run("probe");
  expect(events.map(({ error }) => error)).toEqual([undefined]);
  const modules = ["sibling", "nested", "no init", "direct", "folder", "zip", "egg", "wheel"];
  expect(JSON.parse(output.at(-1))).toEqual({
    arguments: [...TEXTS, "@later", "n=7"],
    driver: modules,
    executor: modules,
    resource: "select 1",
    file: "{}",
    shipped: "{}",
    archives: ["w", "r"],
    jar: "hello",
    config: ["@{x} = y", "1g"],
    user: "ann",
    beside: false,
  });
  expect(logsOf("probe")).toHaveLength(1);
});

test("a failing job is retried, shows its own error, skips what follows, starts its handler and fails the run", async () => {
  const { status, events } = await run("graph");
  const jobs = events.filter(({ activity }) => !activity.startsWith("No "));
  expect(jobs.map(({ activity, status }) => `${activity} ${status}`).sort()).toEqual([
    "broken Failed",
    "broken Failed",
    "fine Succeeded",
    "handler Succeeded",
    "jvm Failed",
    "next Skipped",
  ]);
  expect(jobs.find(({ activity }) => activity === "broken").error).toMatch(
    /line 2, in check\n.*\nValueError: no such region$/,
  );
  expect(jobs.find(({ activity }) => activity === "jvm").error).toMatch(
    /IllegalStateException: hello from Java\n\s+at app.Boom.main/,
  );
  expect(status).toBe("Failed");

  // With Failure, each failed try keeps its log; a success does not, and with None nothing does.
  expect(["broken", "fine", "jvm", "handler"].map((job) => logsOf(job).length)).toEqual([2, 0, 0, 0]);
  expect(stack.blobs()[logsOf("broken")[0]]).toContain("no such region");
});

test("a job is stopped at its timeout", async () => {
  // The library allows no timeout as short as a test needs.
  const { status, events } = await run("slow", (pipeline) => {
    pipeline.properties.activities[0].policy.timeout = "00:00:02";
    return pipeline;
  });
  expect([status, events[0].error]).toEqual(["Failed", "The job was stopped at its timeout of 2 seconds."]);
});
