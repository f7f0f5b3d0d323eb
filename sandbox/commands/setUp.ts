// Before the tests: every tool that they use, so that no test's time limit has to cover an install.
// With --all, also the tools that only the slow tests use.
import { ensureInterpreter, ensureUv } from "../../bundle";
import { ensureClusterSpark } from "../../offline/local/install";
import { installJava } from "../../offline/local/java";
import { ensureClassArchive } from "../../offline/local/quick/classArchive";
import { ensureYarn } from "../../offline/local/yarn/cluster";
import { runMain } from "../../support/errors";
import {
  ensureAzureDrivers,
  ensureAzurerm,
  ensureAzurite,
  ensureCheckov,
  ensureDuckDb,
  ensureEvaluator,
  ensureLivy,
  ensureNewerNode,
  ensurePythonHost,
  pythonEnvironment,
} from "../realParts/install";
import { buildExampleJars } from "../jars";
import { ensurePulumi, ensureYamlHost } from "../pulumiCli";

runMain(async () => {
  const [spark] = await Promise.all([ensureClusterSpark(), ensurePulumi()]);
  await ensureYarn();
  await ensureClassArchive(spark);
  installJava(8);
  ensureUv();
  if (process.argv.includes("--all")) {
    await Promise.all([ensureYamlHost(), ensurePythonHost(), pythonEnvironment(), ensureAzurite()]);
    await Promise.all([ensureEvaluator(), ensureLivy(), ensureAzureDrivers(), ensureCheckov(), ensureDuckDb()]);
    ensureNewerNode();
    ensureAzurerm();
    installJava(17);
  }
  ensureInterpreter("3.10");
  await buildExampleJars(spark);
  console.error(`Testing on ${spark.description}`);
  return 0;
});
