// npm start [-- [STACK] [--yarn]]: deploys a stack to the stand-in cloud, then runs what was deployed on local Spark.
import { join } from "node:path";
import { parseArgs } from "node:util";
import { runLocally } from "../../offline/local/run";
import { withRunner } from "../../offline/local/runners";
import { findDeployedPipelines, parseState } from "../../offline/program/state";
import { CONSOLE_CALLBACKS, showResult } from "../../runs/progress";
import { runMain, UserError } from "../../support/errors";
import { abortOnInterrupt, which } from "../../support/processes";
import { readDeployedPipeline } from "../deployed";
import { buildExampleJars, ensureAnySpark } from "../jars";
import { openThisProject } from "../thisProject";

runMain(async () => {
  const { values, positionals } = parseArgs({ options: { yarn: { type: "boolean" } }, allowPositionals: true });
  // Only prod has a JVM job beside the Python one.
  const defaultStack = values.yarn ? "prod" : "dev";
  const stack = positionals[0] ?? defaultStack;
  const [spark, { sandbox, cwd, stacks }] = await Promise.all([ensureAnySpark(), openThisProject()]);
  if (!stacks.includes(stack)) throw new UserError(`There is no stack "${stack}". Use one of: ${stacks.join(", ")}.`);
  // Without javac, a stack that needs no jar can still run.
  if (which("javac")) await buildExampleJars(spark);

  console.error(`\nDeploying ${stack} with the real Pulumi engine. Stand-in providers answer for Azure.\n`);
  const up = await sandbox.pulumi(["up", "--yes", "--skip-preview", "--stack", stack], { cwd, interactive: true });
  if (up.code !== 0) return 1;

  const signal = abortOnInterrupt();
  const state = await sandbox.pulumi(["stack", "export", "--stack", stack], { cwd });
  const exitCodes: number[] = [];
  for (const { id } of findDeployedPipelines(parseState(state.stdout))) {
    const { pipeline, ...deployed } = readDeployedPipeline(sandbox.cloud, id);
    console.error(`\nRunning the pipeline ${pipeline.name} from its blobs.\n`);
    const settings = { ...deployed, ...CONSOLE_CALLBACKS, signal, logsFolder: join(cwd, "..", "runs") };
    const runnerOptions = { yarn: values.yarn, linkedServices: deployed.linkedServices };
    const status = await withRunner(runnerOptions, (runner) => runLocally(pipeline, { ...settings, runner }));
    console.error(`Its storage account is the folder ${deployed.storage.data}`);
    exitCodes.push(showResult(pipeline.name, status));
  }
  return Math.max(0, ...exitCodes);
});
