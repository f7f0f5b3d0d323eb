// npm start [-- STACK]: deploys a stack to the stand-in cloud, then runs what was deployed on local Spark.
import { join } from "node:path";
import { runMain, UserError } from "../../offline/errors";
import { showProgress, showResult } from "../../offline/local/display";
import { ensureSpark } from "../../offline/local/install";
import { runLocally } from "../../offline/local/run";
import { interruption, which } from "../../offline/processes";
import { pipelineIdsIn } from "../../offline/program/state";
import { readDeployed } from "../deployed";
import { buildExampleJars } from "../jars";
import { openThisProject } from "../thisProject";

runMain(async () => {
  const stack = process.argv[2] ?? "dev";
  const [spark, { sandbox, cwd, stacks }] = await Promise.all([ensureSpark(), openThisProject()]);
  if (!stacks.includes(stack)) throw new UserError(`There is no stack "${stack}". Use one of: ${stacks.join(", ")}.`);
  // With no compiler, a stack that needs no jar still runs.
  if (which("javac")) await buildExampleJars(spark);

  console.error(`\nDeploying ${stack} with the real Pulumi engine. Stand-in providers answer for Azure.\n`);
  const up = await sandbox.pulumi(["up", "--yes", "--skip-preview", "--stack", stack], { cwd, interactive: true });
  if (up.code !== 0) return 1;

  const signal = interruption();
  const state = await sandbox.pulumi(["stack", "export", "--stack", stack], { cwd });
  const codes: number[] = [];
  for (const { id } of pipelineIdsIn(state.stdout)) {
    const { pipeline, ...deployed } = readDeployed(sandbox.cloud, id);
    console.error(`\nRunning the pipeline ${pipeline.name} from its blobs, on ${spark.description}.\n`);
    const show = { onProgress: showProgress, onOutput: console.log };
    const status = await runLocally(pipeline, {
      ...deployed,
      ...show,
      spark,
      signal,
      logsFolder: join(cwd, "..", "runs"),
    });
    console.error(`Its storage account is the folder ${deployed.storage.data}`);
    codes.push(showResult(pipeline.name, status));
  }
  return Math.max(0, ...codes);
});
