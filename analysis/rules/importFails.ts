import { didYouMean, quote } from "../../support/wording";
import type { Module } from "../importPath";
import { targetOf } from "../imports";
import { MAIN } from "../outline";
import type { Located } from "../values";
import { type Problem, type Rule, script, SESSION } from "./rule";

export const importFails: Rule<"import-fails"> = {
  id: "import-fails",
  summary: "The code imports a name that its own package does not have, or uses a relative import outside a package",
  why:
    "The job would stop with an `ImportError`. The cause may be a typo, a file that `exclude` leaves out, or an " +
    "entry file that you run with `python -m` on your machine.",
  errorCode: 2312,
  bad: { files: { "main.py": `${SESSION}\nfrom steps import claen`, "steps.py": "def clean(df): ..." } },
  good: script(`${SESSION}\nfrom steps import clean`),
  create(code) {
    const reportedPackages = new Set<Module>();

    function check(found: Located<"import"> | Located<"dynamicImport">): Problem | undefined {
      const target = targetOf(found, code);
      if (target?.kind === "aboveTop") return describeRelativeImport(found.module);
      if (target?.kind === "missingMember") {
        const fix = didYouMean(target.similarNames) ?? "Correct the name, or see that its file is not excluded.";
        return { problem: `${target.module.name} has no ${quote(target.member)}.`, fix };
      }
      if (target?.kind !== "hidden") return undefined;
      if (code.job.clusterMayHave(target.module.name) || reportedPackages.has(target.module)) return undefined;
      reportedPackages.add(target.module);
      return describeHiddenPackage(target.module);
    }
    return { import: check, dynamicImport: check };
  },
};

function describeRelativeImport({ name }: Module): Problem {
  const reason = name === MAIN ? "The entry file is in no package" : `${name} is not deep enough in a package`;
  const fix = name === MAIN ? "Run it with entryModule, or name the module in full." : "Name the module in full.";
  return { problem: `${reason}, so this relative import fails.`, fix };
}

function describeHiddenPackage({ name, hiddenIn }: Module): Problem {
  const problem = `imports ${name}, a package with no __init__.py, which Python cannot find inside ${hiddenIn}.`;
  const fix = hiddenIn?.endsWith(".whl")
    ? "Ship the wheel in python.requirements instead, which unpacks it."
    : "Give the package an __init__.py.";
  return { problem, fix };
}
