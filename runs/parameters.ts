// The parameter values that a user gives a run with `-p NAME=VALUE`.
import { convertToType, parseParameterType, shell } from "../components/internal";
import { UserError } from "../support/errors";
import type { Finding } from "../support/findings";
import { isRecord, mapValues, replaceDeep, stringsIn } from "../support/records";
import { maskCredentials } from "../support/secrets/mask";
import { isSecretName } from "../support/secrets/names";
import { suggestChoice } from "../support/wording";

/** A pipeline, as far as its parameters go. */
interface Declarations {
  parameters?: Record<string, { type: string; defaultValue?: unknown }>;
}

/** An executor's variable whose value is not escaped. The library puts a space before the name of one that is. */
const UNESCAPED_VARIABLE = /^spark\.executorEnv\.\S/;

/** Converts each value to its parameter's type. Throws if a needed parameter has neither a value nor a default. */
export function parseParameters(
  { parameters = {} }: Declarations,
  texts: Record<string, string>,
  isNeeded: (name: string) => boolean = () => true,
): Record<string, unknown> {
  const names = Object.keys(parameters);
  const values = mapValues(texts, (text, name) => {
    if (!names.includes(name)) {
      const suggestion = names.length > 0 ? suggestChoice(name, names) : "";
      throw new UserError(`The pipeline has no parameter "${name}". ${suggestion}`.trim());
    }
    const type = parseParameterType(parameters[name].type) ?? "String";
    const value = convertToType(text, type);
    if (value === undefined) {
      const fix = "Write it as JSON, with no whole number over 2^53.";
      throw new UserError(`-p ${name}: ${JSON.stringify(text)} is not of the type ${type}. ${fix}`);
    }
    return value;
  });

  const hasValue = (name: string): boolean =>
    Object.hasOwn(values, name) || parameters[name].defaultValue !== undefined;
  const missing = names.filter((name) => !hasValue(name) && isNeeded(name));
  if (missing.length > 0) {
    const flags = missing.map((name) => `-p ${name}=VALUE`);
    throw new UserError(`Some parameters have no default. Add ${flags.join(" ")}`);
  }
  return values;
}

/** Whether the whole value of a parameter is a secret, by its type or by its name. */
export function isSecretParameter(name: string, { parameters = {} }: Declarations): boolean {
  return isSecretName(name) || parseParameterType(parameters[name]?.type ?? "") === "SecureString";
}

/** The values that may be saved: no secret parameter, and no credential inside another's value. */
export function withoutSecrets(texts: Record<string, string>, pipeline: Declarations): Record<string, string> {
  const entries = Object.entries(texts).filter(([name]) => !isSecretParameter(name, pipeline));
  return mapValues(Object.fromEntries(entries), (text) => maskCredentials(text));
}

/** A warning for each value that YARN's shell would change on its way to these activities. None quotes the value. */
export function checkParametersForShell(texts: Record<string, string>, activities: unknown): Finding[] {
  const shellTexts = findShellTexts(activities);
  const warnings: Finding[] = [];
  for (const [name, text] of Object.entries(texts)) {
    const warning = shell.checkParameterValue(name, text, shellTexts);
    if (warning) warnings.push({ ...warning, path: `-p ${name}`, message: `the value ${warning.message}` });
  }
  return warnings;
}

/** The arguments and the unescaped variables of the activities, including those of nested activities. */
function findShellTexts(activities: unknown): shell.CompiledTexts {
  const texts: shell.CompiledTexts = { arguments: [], variables: [] };
  // This only visits each part, and replaces none.
  replaceDeep(activities, (part) => {
    if (!isRecord(part)) return;
    const variables = Object.entries(part.sparkConfig ?? {}).filter(([key]) => UNESCAPED_VARIABLE.test(key));
    texts.arguments.push(...stringsIn(part.arguments));
    texts.variables.push(...stringsIn(variables));
  });
  return texts;
}
