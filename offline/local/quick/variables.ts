// The variables that YARN would give a job.
import { basename, delimiter } from "node:path";
import { UserError } from "../../../support/errors";
import { runProcess } from "../../../support/processes";
import { MINUTE } from "../../../support/time";
import type { Batch } from "../sparkJob";
import { LOCAL_ENVIRONMENT } from "../submit";
import { MODULES_FOLDER } from "./container";

/** A setting that sets a variable, such as `spark.executorEnv.NAME`. The group is the name. */
const VARIABLE_SETTING = /^spark\.(?:executorEnv|yarn\.appMasterEnv)\.\s*(\w+)$/;
/** The characters that the shell acts on between double quotes, other than the backslash. */
const SPECIAL_IN_QUOTES = /[$`"]/g;

interface Variable {
  name: string;
  value: string;
}

/**
 * The job's variables, as a shell in its working directory sets them. Throws a `UserError` if the shell cannot. They
 * may be secrets, so the commands are in no file and on no command line.
 */
export async function expandVariables(
  { sparkConfig, dependencies }: Batch,
  cwd: string,
): Promise<Record<string, string>> {
  const jobVariables = variablesIn(sparkConfig);
  const variables = [
    { name: "PYTHONPATH", value: "" },
    ...jobVariables,
    { name: "PYTHONPATH", value: pythonPath(jobVariables, dependencies.pyFiles) },
  ];
  const names = [...new Set(variables.map(({ name }) => name))];
  const commands = [
    ...variables.map(({ name, value }) => `export ${name}="${value}"`),
    ...names.map((name) => `printf '%s\\0' "$${name}"`),
  ];
  const { stdout, stderr } = await runProcess("bash", [], {
    cwd,
    env: LOCAL_ENVIRONMENT,
    input: commands.join("\n"),
    timeout: MINUTE,
  });
  const values = stdout.split("\0").slice(0, -1);
  if (values.length !== names.length) throw new UserError(`YARN's shell cannot set the job's variables: ${stderr}`);
  return Object.fromEntries(names.map((name, index) => [name, values[index]]));
}

/** The variables that the settings set. Sorting puts the driver's after the executors', so that the driver's win. */
export function variablesIn(sparkConfig: Record<string, string>): Variable[] {
  const variables: Variable[] = [];
  for (const key of Object.keys(sparkConfig).sort()) {
    const name = VARIABLE_SETTING.exec(key)?.[1];
    if (name) variables.push({ name, value: expandYarnPlaceholders(sparkConfig[key]) });
  }
  return variables;
}

/** YARN turns `<CPS>` into the separator of a list of paths, and `{{NAME}}` into `$NAME`. */
function expandYarnPlaceholders(value: string): string {
  return value.replaceAll("<CPS>", delimiter).replaceAll("{{", "$").replaceAll("}}", "");
}

/**
 * The Python path in YARN's order: what the settings give, which ends with the job's packages, then the `.py` files of
 * `pyFiles`, and then its zips. See `setupLaunchEnv` in
 * https://github.com/apache/spark/blob/v3.3.4/resource-managers/yarn/src/main/scala/org/apache/spark/deploy/yarn/Client.scala
 */
function pythonPath(variables: Variable[], pyFiles: string[]): string {
  const configured = variables.filter(({ name }) => name === "PYTHONPATH").map(({ value }) => value);
  const shipped = namesOnPythonPath(pyFiles).map((name) => `$PWD/${name.replace(SPECIAL_IN_QUOTES, "\\$&")}`);
  return [...new Set([...configured.toReversed(), ...shipped])].join(delimiter);
}

function namesOnPythonPath(pyFiles: string[]): string[] {
  const zips = pyFiles.filter((file) => !file.endsWith(".py")).map((file) => basename(file));
  return zips.length < pyFiles.length ? [MODULES_FOLDER, ...zips] : zips;
}
