import type { BundleReporter } from "../bundle";
import { didYouMean, nearest, quote } from "../support/wording";
import { mayDefine } from "./checkNames";
import { isBuiltIn } from "./cluster";
import { topLevelOf } from "./dottedNames";
import type { ImportPath } from "./importPath";
import type { PythonJob } from "./job";

/** Reports an `entryModule` that cannot be run. Returns whether the code that the job starts in can be read. */
export function checkEntryModule(job: PythonJob, importPath: ImportPath, reporter: BundleReporter): boolean {
  if (!importPath.entryModule) return true;
  const { module: name, functionName } = importPath.entryModule;
  const module = importPath.launchedModule();
  if (!module) {
    reportMissingModule(name, job, importPath, reporter);
    return false;
  }

  const attribute = functionName && topLevelOf(functionName);
  if (!attribute || mayDefine(importPath, module, attribute)) return true;
  const hint = didYouMean(nearest(attribute, importPath.outline(module).definedNames));
  const problem = `names a function that ${module.file?.displayPath} does not have.`;
  reporter.report("entry-module-not-found", problem, "Name one that it defines.", hint);
  return false;
}

function reportMissingModule(name: string, job: PythonJob, importPath: ImportPath, reporter: BundleReporter): void {
  const topLevel = topLevelOf(name);
  const mayBeOnCluster = !importPath.modules.has(topLevel) && (isBuiltIn(topLevel) || job.clusterMayHave(topLevel));
  if (mayBeOnCluster) return;

  if (importPath.modules.has(name)) {
    const fix = `Name a module in it, or a function, as in ${quote(`${name}.cli:main`)}.`;
    reporter.report("entry-module-not-found", "is a package with no __main__.py.", fix);
    return;
  }
  const jobModules = [...importPath.modules.values()]
    .filter(({ file }) => file?.isJobCode)
    .map((module) => module.name);
  const fix = "Give its full name, and see that its file is not excluded.";
  reporter.report(
    "entry-module-not-found",
    "is not a module that the job ships.",
    fix,
    didYouMean(nearest(name, jobModules)),
  );
}
