import { TOKENS } from "../../offline/azure/answers";
import { ensureYamlHost } from "../../sandbox/pulumiCli";
import { ROOT } from "../../sandbox/root";
import { outputOf } from "../../support/processes";
import { Stack } from "../support/engine";
import { folder } from "../support/files";
import { linkPlugin } from "../support/plugin";
import { JOB } from "../support/project";

test.each([
  ["a clone", ROOT],
  ["the installed package", "node_modules/.bin"],
])("a Pulumi YAML program deploys the component from %s, with a secret and a helper's marker", async (_, path) => {
  const program = `name: demo
runtime: yaml
plugins:
  providers: [{ name: spark-pipeline, path: ${JSON.stringify(path)} }]
resources:
  sales:
    type: spark-pipeline:SparkPipeline
    properties:
      resourceGroupName: platform
      parameters: { day: { type: String } }
      jobs:
        etl:
          path: job
          entryFilePath: main.py
          arguments: ["<<spark-pipeline:parameter:day>>", { fn::secret: s3cr3t }]
outputs:
  pipeline: \${sales.pipelineName}
`;
  const stack = await Stack.in(linkPlugin(folder({ ...JOB, "Pulumi.yaml": program })), "dev", await ensureYamlHost());
  await stack.up();
  expect(stack.cloud.all(TOKENS.pipeline)[0].inputs.activities).toMatchObject([
    { arguments: ["@pipeline().parameters.day", "s3cr3t"], policy: { secureInput: true } },
  ]);
  expect(stack.runningCode()).toBe("print('A')  # noqa\n");
  const state = await stack.state();
  expect(state[0].outputs).toEqual({ pipeline: "sales" });
  expect(JSON.stringify(state)).not.toContain("s3cr3t");
});

test("the plugin plants no module in the place of one of Pulumi's", async () => {
  const script = `require("./pulumi-resource-spark-pipeline");
const modules = Object.entries(require.cache);
console.log(modules.some(([path]) => path.endsWith("sparkPipeline.js")), modules.filter(([, { paths }]) => !paths).length);
process.exit();`;
  const output = await outputOf(process.execPath, ["-e", script, "plugin", "engine"], { cwd: ROOT, timeout: 60_000 });
  expect(output.trim()).toBe("true 0");
});
