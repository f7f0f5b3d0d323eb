import { join } from "node:path";
import { TOKENS } from "../../offline/azure/answers";
import { ensureSpark } from "../../offline/local/install";
import { runLocally } from "../../offline/local/run";
import { readDeployed } from "../../sandbox/deployed";
import { buildExampleJars } from "../../sandbox/jars";
import { openThisProject } from "../../sandbox/thisProject";
import { Stack } from "../support/engine";
import { folder } from "../support/files";

test("the prod stack deploys, and both of its jobs give the right output from their blobs", async () => {
  const [spark, home] = [await ensureSpark(), folder()];
  await buildExampleJars(spark);
  const { sandbox, cwd } = await openThisProject(home);
  const stack = new Stack(sandbox, cwd, "prod", home);
  await stack.up();
  expect([TOKENS.schedule, TOKENS.alert].map((type) => stack.cloud.all(type).length)).toEqual([1, 1]);

  const { pipeline, ...deployed } = readDeployed(stack.cloud, stack.cloud.all(TOKENS.pipeline)[0].id);
  const output = [];
  const show = {
    onProgress: ({ error }) => error && output.push(error),
    onOutput: (line) => output.push(line.replace(/ +/, " ")),
  };
  const status = await runLocally(pipeline, {
    ...deployed,
    ...show,
    spark,
    logsFolder: join(home, "runs"),
    parameters: { day: "2027-01-01" },
  });
  expect(output).toEqual([
    "tide 5",
    "boats 4",
    "moon 3",
    "harbour 2",
    "comes 1",
    "tide #####",
    "boats ####",
    "moon ###",
  ]);
  expect(status).toBe("Succeeded");
  expect(stack.blobs()).toHaveProperty(["examplesparkdata/wordcounts/2027-01-01/_SUCCESS"]);
});
