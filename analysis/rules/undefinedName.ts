import type { JobCode } from "../job";
import { mayImportWithStar, SPECIAL_NAME, starImportsIn } from "../names";
import type { Located } from "../values";
import { type Rule, script, SESSION } from "./rule";

/** The names that only a notebook defines, each with what a job should do instead. */
const NOTEBOOK_FIXES = new Map([
  ["spark", "Add spark = SparkSession.builder.getOrCreate()."],
  ["sc", "Add sc = SparkContext.getOrCreate()."],
  ["sqlContext", "Use SparkSession.builder.getOrCreate()."],
  ["dbutils", "Take values from sys.argv, and reach files through Spark."],
  ["display", "Use the DataFrame's show()."],
]);
/** Code that uses one of these can define names in another module. */
const NAME_INJECTORS = ["globals", "exec", "builtins", "__builtins__"];

export const undefinedName: Rule<"undefined-name"> = {
  id: "undefined-name",
  summary: "A name is never defined, such as a notebook's `spark` or `dbutils`",
  why: "A notebook defines these names before your code runs. A job gets none of them, and stops with a `NameError`.",
  errorCode: 2312,
  bad: script(`spark.range(10).show()`),
  good: script(`${SESSION}\nspark.range(10).show()`),
  create: (code) => ({
    undefinedName(found) {
      if (!isUndefined(found, code)) return undefined;
      const { name } = found.fact;
      const fix = NOTEBOOK_FIXES.get(name);
      if (fix) return { problem: `${name} is not defined. Only a notebook has it.`, fix };
      return { problem: `${name} is not defined.`, fix: "Define or import it." };
    },
  }),
};

/** A name that a module uses and does not define may still come from elsewhere. */
export function isUndefined({ fact: { name }, module }: Located<"undefinedName">, code: JobCode): boolean {
  const { importPath, reachability } = code;
  // On an unknown cluster, `import *` may bring functions that the tables' Spark lacks, but never a notebook's names.
  const mayComeFromOtherSpark =
    !importPath.python && !NOTEBOOK_FIXES.has(name) && starImportsIn(importPath.outline(module)).length > 0;
  const mayBeInjected =
    SPECIAL_NAME.test(name) || NAME_INJECTORS.some((injector) => reachability.possibly.usedNames.has(injector));
  return !mayComeFromOtherSpark && !mayBeInjected && !mayImportWithStar(importPath, module, name);
}
