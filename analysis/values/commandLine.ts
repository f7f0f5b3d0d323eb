// Matches a job's arguments with the options that its code declares, as argparse and Click do.
import type { CommandOption } from "../outline";
import { GAP } from "./given";

/** An argument that starts with a dash and is no option: a negative number, or text with a space in it. */
const NOT_AN_OPTION = /^-$|^-\d*\.?\d+$|^[^=]* /;

export interface CommandLine {
  /** The options that are given, each with its value if that is one argument. */
  given: Map<CommandOption, string | undefined>;
  /** The arguments that look like options, and that no option matches. */
  unknown: string[];
  /** Whether an argument is so little known that it may be any option. */
  isUncertain: boolean;
  /** Whether it is known which arguments are positional. */
  arePositionalsKnown: boolean;
}

export function isPositional({ names }: CommandOption): boolean {
  return !names[0]?.startsWith("-");
}

export function parseCommandLine(options: CommandOption[], args: (string | undefined)[] | undefined): CommandLine {
  const line: CommandLine = { given: new Map(), unknown: [], isUncertain: !args, arePositionalsKnown: true };
  const positionals: (string | undefined)[] = [];
  const remaining = [...(args ?? [])];
  while (remaining.length > 0) {
    const argument = remaining.shift();
    if (argument === "--") {
      positionals.push(...remaining.splice(0));
    } else if (argument === undefined || /^-[^=]*\0/.test(argument)) {
      line.isUncertain = true;
    } else if (!argument.startsWith("-") || NOT_AN_OPTION.test(argument)) {
      positionals.push(argument);
    } else {
      readOption(argument, remaining, options, line);
    }
  }

  for (const option of options.filter(isPositional)) {
    // With a varying count, one argument is the least that it takes if there is any.
    const values = positionals.splice(0, option.count ?? 1);
    if (values.length === (option.count ?? 1)) line.given.set(option, values[0] ?? GAP);
  }
  return line;
}

/** Reads one option, and takes its values from `remaining`. */
function readOption(
  argument: string,
  remaining: (string | undefined)[],
  options: CommandOption[],
  line: CommandLine,
): void {
  const [name, ...afterEquals] = argument.split("=");
  const named = (test: (declared: string, option: CommandOption) => boolean): CommandOption[] =>
    options.filter((option) => option.names.some((declared) => declared.startsWith("-") && test(declared, option)));
  const exact = named((declared) => declared === name);
  // argparse, unlike Click, takes the start of a long name.
  const abbreviated = named((declared, { command }) => command === undefined && declared.startsWith(name));
  const short = named((declared) => !name.startsWith("--") && declared === name.slice(0, 2));
  const matches = [exact, abbreviated, short].find((list) => list.length > 0);
  if (!matches) {
    line.unknown.push(name);
    line.arePositionalsKnown = false;
    return;
  }

  const [{ count }] = matches;
  // In "-vd", more short options may follow a flag.
  if (matches === short && count === 0) line.isUncertain = true;
  if (count === undefined) line.arePositionalsKnown = false;
  const attachedValue = matches === short ? [argument.slice(2)] : afterEquals.length > 0 && [afterEquals.join("=")];
  const values = attachedValue || remaining.splice(0, count ?? 0);
  for (const option of matches) line.given.set(option, values.length === 1 ? (values[0] ?? GAP) : undefined);
}
