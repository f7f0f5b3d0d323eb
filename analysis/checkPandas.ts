import type { BundleReporter } from "../bundle";
import type { ImportPath } from "./importPath";
import type { PythonJob } from "./job";
import type { Reachability } from "./reachability";
import { importsLibraryThatUsesSpark, runsUnreadCode } from "./session";
import { importedNames } from "./unshipped";

const PANDAS_2_OR_LATER = /^pandas==[2-9]/;

/** Warns of a pandas that is too new for Spark 3.3, unless the code makes none of the calls that fail with it. */
export function checkPandas(
  { bundle }: PythonJob,
  importPath: ImportPath,
  reachability: Reachability,
  reporter: BundleReporter,
): void {
  const pin = bundle.requirements?.pins.find((candidate) => PANDAS_2_OR_LATER.test(candidate));
  if (!pin || !mayFailWithPandas2(importPath, reachability)) return;
  const problem = `ships ${pin}, with which Spark 3.3 fails in createDataFrame(frame), and in toPandas() of a timestamp.`;
  reporter.withoutValue.report("pandas-too-new", problem, "Use pandas==1.5.3, with numpy<2.");
}

/** Spark 3.3 calls `iteritems`, and casts to `datetime64` with no unit. pandas 2 has neither. */
export function mayFailWithPandas2(importPath: ImportPath, { possibly: code }: Reachability): boolean {
  const importsPandas = importedNames(importPath, code).includes("pandas");
  return (
    code.usedNames.has("toPandas") ||
    (code.usedNames.has("createDataFrame") && importsPandas) ||
    !importPath.entry.file?.isJobCode ||
    runsUnreadCode(importPath, code) ||
    importsLibraryThatUsesSpark(importPath, code)
  );
}
