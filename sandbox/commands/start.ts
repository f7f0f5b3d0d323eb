// npm start [-- [STACK] [--yarn]]: deploys a stack to the stand-in cloud, then runs what was deployed on local Spark.
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ensureAnySpark } from "../../offline/local/install";
import { runLocally } from "../../offline/local/run";
import { Session } from "../../offline/local/session";
import { findDeployedPipelines, parseState } from "../../offline/program/state";
import { CONSOLE_CALLBACKS, showResult } from "../../runs/progress";
import { runMain, UserError } from "../../support/errors";
import { abortOnInterrupt } from "../../support/processes";
import { readDeployedPipeline } from "../deployed";
import { buildExampleJars } from "../jars";
import { openThisProject } from "../thisProject";

runMain(async () => {
  const { values, positionals } = parseArgs({ options: { yarn: { type: "boolean" } }, allowPositionals: true });
  // Only prod has a JVM job beside the Python one.
  const defaultStack = values.yarn ? "prod" : "dev";
  const stack = positionals[0] ?? defaultStack;
  const [spark, { sandbox, cwd, stacks }] = await Promise.all([ensureAnySpark(), openThisProject()]);
  if (!stacks.includes(stack)) throw new UserError(`There is no stack "${stack}". Use one of: ${stacks.join(", ")}.`);
  await buildExampleJars(spark);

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
    const status = await Session.open(values, (session) =>
      runLocally(pipeline, { ...settings, runner: session.runner(values) }),
    );
    console.error(`Its storage account is the folder ${deployed.storage.data}`);
    exitCodes.push(showResult(pipeline.name, status));
  }
  return Math.max(0, ...exitCodes);
});
