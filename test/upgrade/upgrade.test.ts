import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../sandbox/root";
import { cacheFolder } from "../../support/cache";
import { Stack } from "../support/engine";
import { classFile, folder, wheel, write, zip } from "../support/files";
import { project } from "../support/project";

const EXAMPLES = ["dev", "prod"];
const PROGRAMS = [...EXAMPLES, "everything", "additions", "guarded"];
const UV_PROJECT = `[project]
name = "etl"
version = "1"
dependencies = ["tides"]
[tool.uv.sources]
tides = { path = "../wheels/tides-1.0-py3-none-any.whl" }
`;
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

/** Today's programs, with job files that never change: a user who upgrades has changed no code. */
async function open(name: string, salt?: string) {
  const isExample = EXAMPLES.includes(name);
  const cwd = project({
    "Pulumi.yaml": `name: spark-pipeline\nruntime: nodejs\nmain: ${isExample ? "stacks/index.ts" : "index.js"}\n`,
    [`Pulumi.${name}.yaml`]:
      (salt ? `encryptionsalt: ${salt}\n` : "") + (isExample ? read(`stacks/Pulumi.${name}.yaml`) : ""),
    "index.js": isExample ? "" : read(`test/upgrade/${name}.js`),
    "stacks/index.ts": read("stacks/index.ts"),
    "stacks/tsconfig.json": '{ "compilerOptions": { "noCheck": true } }',
    "stacks/jobs/wordcount/main.py": "main",
    "stacks/jobs/wordcount/words/split.py": "split",
    "stacks/jobs/wordcount/files/stopwords.txt": "the",
    "stacks/jobs/wordcount/data/tides.txt": "tide",
    "stacks/jobs/report/main.jar": await zip({ "report/TopWords.class": classFile() }),
    "stacks/jobs/report/jars/chart.jar": await zip({ "chart/Bar.class": classFile() }),
    "tides/pyproject.toml": UV_PROJECT,
  });
  write(join(cwd, "wheels"), await wheel("tides", "1.0"));
  return Stack.in(cwd, name);
}

// RECORD_STATE=N adds the states of a new format version. Those of earlier versions are never changed.
beforeAll(async () => {
  for (const name of process.env.RECORD_STATE ? PROGRAMS : []) {
    const stack = await open(name);
    await stack.up();
    const exported = (await stack.succeed(["stack", "export"])).stdout
      .replaceAll(stack.cwd, "<project>")
      .replaceAll(ROOT, "<library>")
      .replaceAll(cacheFolder(), "<cache>");
    const state = JSON.parse(exported, (key, value) =>
      ["sourcePosition", "stackTrace", "plugins"].includes(key) ? undefined : value,
    );
    writeFileSync(
      join(__dirname, `v${process.env.RECORD_STATE}-${name}.json`),
      `${JSON.stringify(state, undefined, 1)}\n`,
      { flag: "wx" },
    );
  }
});

test.each(PROGRAMS)("against each recorded state of %s, a preview deletes and replaces nothing", async (name) => {
  const files = readdirSync(__dirname).filter((file) => file.endsWith(`-${name}.json`));
  expect(files).not.toEqual([]);
  for (const file of files) {
    const recorded = readFileSync(join(__dirname, file), "utf8");
    const stack = await open(name, JSON.parse(recorded).deployment.secrets_providers.state.salt);
    const state = write(folder(), {
      "state.json": recorded
        .replaceAll("<project>", stack.cwd)
        .replaceAll("<library>", ROOT)
        .replaceAll("<cache>", cacheFolder()),
    });
    await stack.succeed(["stack", "import", "--file", join(state, "state.json")]);
    const steps = await stack.preview();
    expect(steps.filter((step) => /^\S*(delete|replace)|^create (Stack|SparkPipeline)/.test(step))).toEqual([]);
    if (file === "v1-dev.json") {
      expect(steps).toEqual([
        "update LinkedService wordcount-cluster",
        "create Deployment wordcount-clusterVersion",
        "update Pipeline wordcount-pipeline",
      ]);
    }
  }
});
