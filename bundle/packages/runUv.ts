// Starts uv with the indexes of the requirements, and with pip's settings.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeScratchFolder, removeFolder } from "../../support/scratch";
import { MINUTE } from "../../support/time";
import { readPipSettings } from "./pipSettings";
import { isSameIndex, type NamedIndex, type Requirements } from "./requirements";
import { ensureUv } from "./uv";

const UV_TIMEOUT = 20 * MINUTE;

interface UvOptions {
  /** More files for uv's working directory, each with its lines. */
  files?: Record<string, string[]>;
  /** For `uv run`: the program and its arguments, which come after all of uv's own. */
  program?: string[];
}

/** Runs uv in a folder that has the requirements as requirements.txt. `error` is what it printed, if it failed. */
export function runUv(
  args: string[],
  requirements: Requirements,
  { files = {}, program = [] }: UvOptions,
): { stdout: string; error?: string } {
  const uv = ensureUv();
  const pip = readPipSettings();
  const allFiles = {
    ...files,
    "requirements.txt": [...indexOptions(pip.indexes, requirements), ...requirements.packages],
  };
  const allArgs = [...args, "--color", "never", ...pip.flags, ...requirements.flags];
  if (process.env.SPARK_PIPELINE_NO_DOWNLOAD) allArgs.push("--no-python-downloads");
  const env = { ...process.env, ...pip.env, ...indexVariables(requirements.namedIndexes), UV_NO_WRAP: "1" };

  // uv runs in a temporary folder. The files there keep passwords off the command line, and uv finds no project whose
  // settings could allow builds.
  const cwd = makeScratchFolder("uv");
  try {
    for (const [name, lines] of Object.entries(allFiles)) writeFileSync(join(cwd, name), `${lines.join("\n")}\n`);
    const options = { cwd, env, encoding: "utf8", timeout: UV_TIMEOUT } as const;
    const { status, signal, stdout, stderr, error } = spawnSync(uv, [...allArgs, ...program], options);
    if (status === 0) return { stdout };
    return { stdout, error: error?.message ?? (stderr || `uv ended with ${signal ?? `the exit code ${status}`}`) };
  } finally {
    removeFolder(cwd);
  }
}

/** pip's indexes and then those of the requirements, whose main index replaces pip's. */
function indexOptions(fromPip: string[], requirements: Requirements): string[] {
  const isMainIndex = (line: string): boolean => line.startsWith("--index-url");
  const hasMainIndex =
    requirements.indexOptions.some(isMainIndex) || requirements.namedIndexes.some((index) => index.default);
  const keptFromPip = hasMainIndex ? fromPip.filter((line) => !isMainIndex(line)) : fromPip;
  return [...keptFromPip, ...requirements.indexOptions];
}

/**
 * The variables that give uv a project's indexes, and the logins that the user has set for Poetry.
 * https://docs.astral.sh/uv/reference/environment/#uv_index
 */
function indexVariables(indexes: NamedIndex[]): NodeJS.ProcessEnv {
  const variables: NodeJS.ProcessEnv = {};
  const toSetting = ({ name, url }: NamedIndex): string => `${name}=${url}`;

  const { UV_INDEX, UV_DEFAULT_INDEX } = process.env;
  const extraIndexes = indexes.filter((index) => !index.default && !index.explicit);
  const mainIndex = indexes.find((index) => index.default);
  if (mainIndex && !UV_DEFAULT_INDEX) {
    variables.UV_DEFAULT_INDEX = toSetting(mainIndex);
  } else if (mainIndex && !isSameIndex(mainIndex.url, UV_DEFAULT_INDEX ?? "")) {
    // The user's own main index may be a public one, so the project's is searched before it.
    extraIndexes.push(mainIndex);
  }
  if (extraIndexes.length > 0) variables.UV_INDEX = [UV_INDEX ?? "", ...extraIndexes.map(toSetting)].join(" ").trim();

  for (const index of indexes) {
    const name = toVariablePart(index.name);
    for (const part of ["USERNAME", "PASSWORD"]) {
      const variable = `UV_INDEX_${name}_${part}`;
      variables[variable] = process.env[variable] ?? process.env[`POETRY_HTTP_BASIC_${name}_${part}`];
    }
  }
  return variables;
}

/** An index's name as it stands in the name of a variable: "OUR_INDEX" for "our-index". */
export function toVariablePart(indexName: string): string {
  return indexName.toUpperCase().replace(/\W/g, "_");
}
