import { readdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { outputOf } from "../../support/processes";
import { DAY, MINUTE } from "../../support/time";
import { folder } from "../support/files";
import { command, JOB, program, project } from "../support/project";

test("a preview that adds to the cache removes what has lain unused, and leaves the tools", async () => {
  const ageInDays = {
    "packages-0a1b": 31,
    "packages-2c3d": 29,
    "interpreter-3.10-0a1b": 31,
    "python-3.10-0a1b": 31,
    "uv-0.1.partial-abc": 2,
    "pyspark-3.3.4": 400,
    pythons: 400,
    "packages-pins/old": 31,
    "packages-pins/new": 1,
  };
  const cache = folder(
    Object.fromEntries(Object.keys(ageInDays).map((name) => [name.includes("/") ? name : `${name}/a`, ""])),
  );
  for (const [name, days] of Object.entries(ageInDays)) {
    const time = new Date(Date.now() - days * DAY);
    utimesSync(join(cache, name), time, time);
  }
  const cwd = project({ ...JOB, "index.js": program('new SparkPipeline("sales", { resourceGroupName, jobs });') });
  expect((await command(["check"], cwd, { env: { SPARK_PIPELINE_CACHE: cache } })).code).toBe(0);
  expect([readdirSync(cache).sort(), readdirSync(join(cache, "packages-pins"))]).toEqual([
    ["last-pruned", "outlines", "packages-2c3d", "packages-pins", "pyspark-3.3.4", "pythons"],
    ["new"],
  ]);
});

test("a deploy patches nothing of Pulumi's", async () => {
  const script = `const pulumi = require("@pulumi/pulumi");
    const sdkExports = () =>
      Object.values(require.cache)
        .filter(({ filename }) => /@pulumi.pulumi.(runtime.[a-z]+|resource|output)\\.js$/i.test(filename))
        .flatMap(({ exports }) => Object.values(exports).filter((value) => typeof value === "function"));
    const before = [...sdkExports(), require.extensions[".js"]];
    const { SparkPipeline } = require("spark-pipeline");
    pulumi.runtime.setMocks({ newResource: () => new Promise(() => {}), call: () => ({}) });
    new SparkPipeline("sales", { resourceGroupName: "rg", jobs: { etl: { path: "job", entryFilePath: "main.py" } } });
    const after = [...sdkExports(), require.extensions[".js"]];
    console.log(JSON.stringify([before.length > 50, before.filter((one) => !after.includes(one)).map(String)]));
    process.removeAllListeners("exit").exit();`;
  const output = await outputOf(process.execPath, ["-e", script], { cwd: project(JOB), timeout: MINUTE });
  expect(JSON.parse(output)).toEqual([true, []]);
});
