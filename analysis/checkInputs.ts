// Compares the arguments and the environment variables that a job's code needs with those that the job is given.
import { bundleFinding } from "../bundle";
import type { Finding } from "../support/findings";
import { didYouMean, nearest, pluralize, quote } from "../support/wording";
import type { ReachedCode } from "./follow";
import type { ImportPath, Module } from "./importPath";
import type { PythonJob } from "./job";
import { type CommandOption, Guard } from "./outline";
import type { Reachability } from "./reachability";
import { runsUnreadCode } from "./session";
import { factsOfKind, type Located } from "./values";
import { isPositional } from "./values/commandLine";
import { allCertain, firstCertain, isWholeText, type Value } from "./values/value";

export interface PlacedFinding {
  finding: Finding;
  module: Module;
  line: number;
}

/** Every parser has these. */
const HELP_OPTIONS = ["-h", "--help"];

/** The findings about inputs, in the code that always runs. */
export function checkInputs(job: PythonJob, importPath: ImportPath, reachability: Reachability): PlacedFinding[] {
  const checker = new InputChecker(job, importPath, reachability);
  return [...checker.checkOptions(), ...checker.checkArgv(), ...checker.checkVariables()];
}

/** The name by which a message calls an option. */
export function longNameOf({ names }: CommandOption): string {
  return names.find((name) => name.startsWith("--")) ?? names[0];
}

/** Each subcommand has inputs of its own. */
export function hasSubcommands(code: ReachedCode): boolean {
  const hasClickGroup = factsOfKind(code, "attribute").some(({ fact }) => fact.name === "click.group");
  return hasClickGroup || code.usedNames.has("add_subparsers");
}

class InputChecker {
  constructor(
    private readonly job: PythonJob,
    private readonly importPath: ImportPath,
    private readonly reachability: Reachability,
  ) {}

  checkOptions(): PlacedFinding[] {
    const { always, likely, values } = this.reachability;
    const { given, unknown, isUncertain, arePositionalsKnown } = values.commandLine;
    const parsers = unguarded(factsOfKind(always, "parsesArguments")).filter((parser) =>
      this.readsJobArguments(parser),
    );
    const options = unguarded(factsOfKind(always, "option")).filter(({ fact, module }) =>
      fact.command === undefined
        ? parsers.some((parser) => parser.module === module)
        : always.usedNames.has(fact.command),
    );
    if (isUncertain || hasSubcommands(likely) || factsOfKind(likely, "openParser").length > 0) return [];

    const declaredNames = factsOfKind(likely, "option").flatMap(({ fact }) => fact.names);
    const strictParser = parsers.find(({ fact }) => fact.isStrict) ?? options.find(({ fact }) => fact.command);
    const takesAnything = factsOfKind(likely, "option").some(
      ({ fact }) => isPositional(fact) && fact.count === undefined,
    );
    const refused = unknown.filter((name) => !HELP_OPTIONS.includes(name));
    if (strictParser && refused.length > 0 && !takesAnything && this.seesEveryOption(strictParser.module)) {
      // A misspelt option may be the very one that is required, so that is not reported too.
      return refused.map((name) => {
        const fix = didYouMean(nearest(name, declaredNames)) ?? "Remove it from the job's arguments.";
        return place(
          strictParser,
          bundleFinding("unknown-option", `has no option ${quote(name)}, which the job is given.`, fix),
        );
      });
    }

    const missing = options.filter(
      ({ fact }) => fact.isRequired && !given.has(fact) && (arePositionalsKnown || !isPositional(fact)),
    );
    return missing.map((option) => {
      const name = longNameOf(option.fact);
      const fix = isPositional(option.fact)
        ? "Add its value to the job's arguments."
        : `Add ${quote(name)} and its value to the job's arguments.`;
      return place(
        option,
        bundleFinding("input-not-given", `requires the argument ${name}, which the job is not given.`, fix),
      );
    });
  }

  /** Whether `parse_args` is given nothing, or `sys.argv[1:]`. */
  private readsJobArguments({ fact, module }: Located<"parsesArguments">): boolean {
    const { values } = this.reachability;
    const isJobArguments = (list: Value): true | undefined =>
      list === null || (values.argumentsIn(list)?.length ?? -1) === this.job.given.arguments?.length || undefined;
    return firstCertain(values.of(fact.list, module), isJobArguments) === true;
  }

  /** A parser that is made elsewhere may come from a library, with options of its own. */
  private seesEveryOption(module: Module): boolean {
    const { likely, possibly } = this.reachability;
    const isDeclaredHere = factsOfKind(likely, "option").some((option) => option.module === module);
    const hasOptionsElsewhere = factsOfKind(possibly, "option").length > factsOfKind(likely, "option").length;
    return (
      isDeclaredHere &&
      !hasOptionsElsewhere &&
      !runsUnreadCode(this.importPath, likely) &&
      (likely.usedNames.has("ArgumentParser") || likely.usedNames.has("click"))
    );
  }

  checkArgv(): PlacedFinding[] {
    const { always, likely, values } = this.reachability;
    if (likely.usedNames.has("argv") && factsOfKind(likely, "openParser").length > 0) return [];
    const shortfalls = unguarded(factsOfKind(always, "argument")).flatMap((read) => {
      const shortfall = firstCertain(values.of(read.fact.list, read.module), (list) => {
        const length = values.argumentsIn(list)?.length ?? Infinity;
        return read.fact.index >= length ? read.fact.index + 1 - length : undefined;
      });
      return shortfall ? [{ read, shortfall }] : [];
    });
    const [largest] = shortfalls.sort((a, b) => b.shortfall - a.shortfall);
    if (!largest) return [];

    const givenCount = this.job.given.arguments?.length ?? 0;
    const problem = `reads sys.argv[${givenCount + largest.shortfall}], and the job is given ${pluralize(givenCount, "argument")}.`;
    const fix = `Give the job ${pluralize(largest.shortfall, "more argument")}.`;
    return [place(largest.read, bundleFinding("input-not-given", problem, fix))];
  }

  checkVariables(): PlacedFinding[] {
    const { always, values } = this.reachability;
    const { variables } = this.job.given;
    // Any other cluster may set any variable.
    if (!variables || !this.job.plainRuntime) return [];
    return unguarded(factsOfKind(always, "readsVariable")).flatMap((read) => {
      const names = allCertain(values.of(read.fact.name, read.module), (name) =>
        isWholeText(name) ? name : undefined,
      );
      const missing = names.filter((name) => !variables.has(name) && !values.maySet(name));
      return missing.map((name) => {
        const problem = `reads the variable ${name}, which the job is not given.`;
        const [similar] = nearest(name, variables.keys());
        const isMisspelt =
          similar !== undefined && !factsOfKind(always, "readsVariable").some(({ fact }) => fact.name === similar);
        return place(
          read,
          bundleFinding(
            "input-not-given",
            problem,
            `Add it to the job's env${isMisspelt ? `, which has ${similar}` : ""}.`,
          ),
        );
      });
    });
  }
}

function unguarded<T extends { fact: { guard: Guard } }>(located: T[]): T[] {
  return located.filter(({ fact }) => fact.guard === Guard.None);
}

function place({ module, fact }: { module: Module; fact: { line: number } }, finding: Finding): PlacedFinding {
  return { finding, module, line: fact.line };
}
