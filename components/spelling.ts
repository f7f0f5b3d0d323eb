// Rewrites messages for a Python program, which says `entry_file_path` for `entryFilePath`.
import type { Finding } from "../support/findings";
import { snakeCase } from "../support/wording";
import * as helpers from "./core/text/helpers";
import { COMPONENT_TOKEN, LOCAL_REFERENCE_PREFIX, type NamedType, readSchema, type TypeSpec } from "./schema";

/** One step of a path such as `jobs.clean.sparkConfig["spark.app.name"]` or `dataLakes[0]`. */
const PATH_STEP = /\["(?:[^"\\]|\\.)*"\]|\[\d+\]|[^.[]+/g;
/** A quoted value, which is the user's; or else a word that is no part of a file's name, with the boolean that it is set to. */
const QUOTED_OR_WORD = /"(?:[^"\\]|\\.)*"|(?<![\w/-])([a-z]\w*)(?![\w/-]|\.py\b)(?:: (true|false)\b)?/g;
const SUGGESTION = /(?<=Did you mean ).*?\?/;
/** The names in messages that are not in the schema: a helper's option, and a method of Pulumi's. */
const OTHER_NAMES = ["timeZone", "requireSecret"];

let ownNames: Set<string> | undefined;

export function findingInSnakeCase(finding: Finding): Finding {
  const { id, path, message, fix } = finding;
  // Only there is a name of ours in quotes.
  const respell = (text: string): string =>
    textInSnakeCase(id === "unknown-argument" ? text.replace(SUGGESTION, snakeCase) : text);
  return { ...finding, path: path && pathInSnakeCase(path), message: respell(message), fix: fix && respell(fix) };
}

/** The text with the names of arguments and helpers respelt. */
export function textInSnakeCase(text: string): string {
  const names = (ownNames ??= listOwnNames());
  return text.replace(QUOTED_OR_WORD, (match, word: string | undefined, setting: string | undefined) => {
    if (word === undefined || !names.has(word)) return match;
    if (setting === undefined) return snakeCase(word);
    return `${snakeCase(word)}: ${setting === "true" ? "True" : "False"}`;
  });
}

/** It follows the schema, so that the user's own keys, such as a job's name, stay as they are. */
function pathInSnakeCase(path: string): string {
  const { types, resources } = readSchema();
  let current: (TypeSpec & Partial<NamedType>) | undefined = { properties: resources[COMPONENT_TOKEN].inputProperties };
  return path.replace(PATH_STEP, (step) => {
    const type: typeof current = current?.$ref
      ? types[decodeURIComponent(current.$ref.replace(LOCAL_REFERENCE_PREFIX, ""))]
      : current;
    const property = type?.properties?.[step];
    current = property ?? type?.items ?? type?.additionalProperties;
    return property ? snakeCase(step) : step;
  });
}

function listOwnNames(): Set<string> {
  const { types, resources } = readSchema();
  const { inputProperties, properties: outputs } = resources[COMPONENT_TOKEN];
  const objects = [inputProperties, outputs, helpers, ...Object.values(types).map((type) => type?.properties ?? {})];
  return new Set([...objects.flatMap((object) => Object.keys(object)), ...OTHER_NAMES]);
}
