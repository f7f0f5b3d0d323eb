// What a job's argument parser declares, as far as the code shows it.
import type { ReachedCode } from "./follow";
import type { JobCode } from "./job";
import type { CommandOption } from "./outline";
import type { Reachability } from "./reachability";
import { factsOfKind, type Located, unguardedFacts } from "./values";
import { firstCertain, type Value } from "./values/value";

/** The name by which a message calls an option. */
export function longNameOf({ names }: CommandOption): string {
  return names.find((name) => name.startsWith("--")) ?? names[0];
}

/** Each subcommand has inputs of its own. */
export function hasSubcommands(code: ReachedCode): boolean {
  const hasClickGroup = factsOfKind(code, "attribute").some(({ fact }) => fact.name === "click.group");
  return hasClickGroup || code.usedNames.has("add_subparsers");
}

/** The parsers that always read the job's arguments, and their options. There are none if those cannot be judged. */
export function declaredOptions(code: JobCode): {
  parsers: Located<"parsesArguments">[];
  options: Located<"option">[];
} {
  const { always, likely, values } = code.reachability;
  if (values.commandLine.isUncertain || hasSubcommands(likely) || hasOpenParser(code.reachability)) {
    return { parsers: [], options: [] };
  }
  const parsers = unguardedFacts(always, "parsesArguments").filter((parser) => readsJobArguments(parser, code));
  const options = unguardedFacts(always, "option").filter(({ fact, module }) =>
    fact.command === undefined
      ? parsers.some((parser) => parser.module === module)
      : always.usedNames.has(fact.command),
  );
  return { parsers, options };
}

export function hasOpenParser({ likely }: Reachability): boolean {
  return factsOfKind(likely, "openParser").length > 0;
}

/** Whether `parse_args` is given nothing, or `sys.argv[1:]`. */
function readsJobArguments({ fact, module }: Located<"parsesArguments">, { job, reachability }: JobCode): boolean {
  const { values } = reachability;
  const isJobArguments = (list: Value): true | undefined =>
    list === null || (values.argumentsIn(list)?.length ?? -1) === job.given.arguments?.length || undefined;
  return firstCertain(values.of(fact.list, module), isJobArguments) === true;
}
