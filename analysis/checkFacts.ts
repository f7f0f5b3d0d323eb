import { bundleFinding, fixForNewerPython, minorVersionOf } from "../bundle";
import type { Finding } from "../support/findings";
import { ImportChecker } from "./checkImports";
import { checkUndefinedName } from "./checkNames";
import { PathChecker } from "./checkPaths";
import { checkDataSource, checkSetting } from "./checkSettings";
import { sparkVersion } from "./cluster";
import { isOnlyCalledAs, type ModuleBlock } from "./follow";
import type { ImportPath } from "./importPath";
import type { PythonJob } from "./job";
import { type Fact, type FactOf, Guard } from "./outline";
import type { Reachability } from "./reachability";
import type { Term } from "./terms";
import { allCertain, type Value } from "./values/value";

/** In a library, only these kinds of fact are checked, and only if they are unguarded. */
const KINDS_CHECKED_IN_LIBRARIES: Fact["kind"][] = ["import", "newerAnnotation"];

/** Python 3.10 evaluates every annotation that is reported: `list[str]` and `int | None`. */
const UNION_TYPES_SINCE = 10;

/** Decides which facts in the outlines of a job's files are findings, given the job and its cluster. */
export class FactChecker {
  private readonly imports: ImportChecker;
  private readonly paths: PathChecker;

  constructor(
    private readonly job: PythonJob,
    private readonly importPath: ImportPath,
    private readonly reachability: Reachability,
  ) {
    this.imports = new ImportChecker(job, importPath, reachability);
    this.paths = new PathChecker(job, reachability);
  }

  /** The findings for a fact of the block at `location`, if it would fail on the cluster. */
  check(fact: Fact, location: ModuleBlock): Finding[] {
    const isUnguarded = fact.guard === Guard.None;
    if (fact.guard === Guard.Precaution) return [];
    if (!location.module.file?.isJobCode && !(isUnguarded && KINDS_CHECKED_IN_LIBRARIES.includes(fact.kind))) return [];
    return [
      (isUnguarded && this.checkIfUnguarded(fact, location)) || (this.checkAnywhere(fact, location) ?? []),
    ].flat();
  }

  /** These are faults only with some values, so a condition around them may be what makes them right. */
  private checkIfUnguarded(fact: Fact, location: ModuleBlock): Finding | Finding[] | undefined {
    const { job, reachability } = this;
    const { module, block } = location;
    const judge = (term: Term, check: (value: Value) => Finding | undefined): Finding[] =>
      isOnlyCalledAs("guardedCalls", block, reachability.likely)
        ? []
        : allCertain(reachability.values.of(term, module), check);

    switch (fact.kind) {
      case "import":
        if (block.isFunction && isOnlyCalledAs("triedCalls", block, reachability.likely)) return undefined;
        return this.imports.checkImport(fact, location);
      case "dynamicImport":
        return this.imports.checkPickedNames(reachability.namesPickedBy({ fact, module }), location);
      case "path":
        return this.paths.check(fact, module);
      case "sparkSetting":
        return judge(fact.value, (value) => checkSetting(fact.key, value, job));
      case "dataSource":
        return judge(fact.name, (name) => job.plainRuntime && checkDataSource(name, job, job.plainRuntime));
      default:
        return undefined;
    }
  }

  private checkAnywhere(fact: Fact, { module, block }: ModuleBlock): Finding | undefined {
    switch (fact.kind) {
      case "attribute":
        return this.imports.checkBuiltIn(fact.name);
      case "undefinedName":
        return checkUndefinedName(this.importPath, module, fact.name, this.reachability.possibly);
      case "newerAnnotation":
        return bundleFinding(
          "needs-other-python",
          `has an annotation that Python ${this.job.python} cannot evaluate.`,
          fixForNewerPython(UNION_TYPES_SINCE, "Start the file with: from __future__ import annotations"),
        );
      case "newerFeature":
        return this.checkNewerFeature(fact);
      case "newerMethod":
        return this.checkNewerMethod(fact);
      case "uri":
        return this.job.checkUri(fact.text);
      case "sparkFilesOnDriver":
        // SparkFiles does find a file that the code itself has added.
        if (this.reachability.possibly.usedNames.has("addFile")) return undefined;
        if (block.isFunction && fact.guard !== Guard.None) return undefined;
        return bundleFinding(
          "spark-files-on-driver",
          `calls SparkFiles.${fact.method} on the driver, where it finds nothing.`,
          "Open the file by its bare name.",
        );
      default:
        return undefined;
    }
  }

  private checkNewerFeature({ feature, sinceMinor, backport }: FactOf<"newerFeature">): Finding | undefined {
    const { python } = this.job;
    const isTooNew = python && minorVersionOf(python) < sinceMinor;
    if (!isTooNew || (backport && (this.importPath.modules.has(backport) || this.job.clusterMayHave(backport))))
      return undefined;
    const problem = `${feature} came with Python 3.${sinceMinor}, and the cluster has ${python}.`;
    return bundleFinding("needs-other-python", problem, fixForNewerPython(sinceMinor, "Write it the older way."));
  }

  /** The type of what it is called on is not known, so nothing is said if the job or Polars may have such a method. */
  private checkNewerMethod({ name, since }: FactOf<"newerMethod">): Finding | undefined {
    const { blocks } = this.reachability.possibly;
    const isOwnMethod = blocks.some(({ block }) => block.requiredNames.includes(name));
    if (!this.job.python || isOwnMethod || (name === "unpivot" && this.importPath.modules.has("polars")))
      return undefined;
    const problem = `calls ${name}(), which came with Spark ${since}.`;
    return bundleFinding("needs-newer-spark", problem, `Write it with what Spark ${sparkVersion()} has.`);
  }
}
