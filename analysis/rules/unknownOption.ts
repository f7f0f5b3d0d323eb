import { didYouMean, nearest, quote } from "../../support/wording";
import type { Module } from "../importPath";
import type { JobCode } from "../job";
import { declaredOptions } from "../options";
import { runsUnreadCode } from "../session";
import { factsOfKind } from "../values";
import { isPositional } from "../values/commandLine";
import { type Problem, type Rule, script, SESSION } from "./rule";

/** Every parser has these. */
const HELP_OPTIONS = ["-h", "--help"];
const EXAMPLE = `import argparse
${SESSION}

parser = argparse.ArgumentParser()
parser.add_argument("--day")
args = parser.parse_args()`;

export const unknownOption: Rule<"unknown-option"> = {
  id: "unknown-option",
  summary: "`arguments` has an option that the job's argument parser does not accept",
  why: "argparse and Click end the program when they meet an option that they do not know.",
  errorCode: 2312,
  bad: script(EXAMPLE, { arguments: ["--date", "2027-01-31"] }),
  good: { job: { arguments: ["--day", "2027-01-31"] } },
  create: (code) => ({ end: () => findRefusedOptions(code) }),
};

export function findRefusedOptions(code: JobCode): Problem[] {
  const { likely, values } = code.reachability;
  const { parsers, options } = declaredOptions(code);
  const strictParser = parsers.find(({ fact }) => fact.isStrict) ?? options.find(({ fact }) => fact.command);
  const declared = factsOfKind(likely, "option").map(({ fact }) => fact);
  const takesAnything = declared.some((option) => isPositional(option) && option.count === undefined);
  const refused = values.commandLine.unknown.filter((name) => !HELP_OPTIONS.includes(name));
  if (!strictParser || refused.length === 0 || takesAnything || !seesEveryOption(strictParser.module, code)) return [];

  const declaredNames = declared.flatMap(({ names }) => names);
  return refused.map((name) => ({
    at: strictParser,
    problem: `has no option ${quote(name)}, which the job is given.`,
    fix: didYouMean(nearest(name, declaredNames)) ?? "Remove it from the job's arguments.",
  }));
}

/** A parser that is made elsewhere may come from a library, with options of its own. */
function seesEveryOption(module: Module, { importPath, reachability }: JobCode): boolean {
  const { likely, possibly } = reachability;
  const isDeclaredHere = factsOfKind(likely, "option").some((option) => option.module === module);
  const hasOptionsElsewhere = factsOfKind(possibly, "option").length > factsOfKind(likely, "option").length;
  return (
    isDeclaredHere &&
    !hasOptionsElsewhere &&
    !runsUnreadCode(importPath, likely) &&
    (likely.usedNames.has("ArgumentParser") || likely.usedNames.has("click"))
  );
}
