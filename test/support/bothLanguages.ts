// For tests that compare a program in Python with the same program in TypeScript.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { pythonEnvironment } from "../../sandbox/realParts/install";
import { isRecord } from "../../support/records";
import { argumentPaths } from "./argumentPaths";
import { folder, type Tree } from "./files";
import { linkPlugin } from "./plugin";

/** Does what the set-up commands would in a Python project, and returns its folder. */
export async function installForPython(root: string) {
  symlinkSync(await pythonEnvironment(), join(root, "venv"));
  return linkPlugin(root);
}

/** A Pulumi project in Python, with the same name as those that `project` makes. */
export function pythonProject(tree: Tree) {
  const settings = `name: demo
runtime: { name: python, options: { virtualenv: venv } }
plugins:
  providers: [{ name: spark-pipeline, path: node_modules/.bin }]
`;
  return installForPython(folder({ "Pulumi.yaml": settings, ...tree }));
}

/**
 * The source of a Python call with these arguments. Which keys are arguments is read from the TypeScript declarations
 * and not from the generated package, so that a mistake in the package shows.
 */
export function pythonCall(name: string, args: object) {
  const keywords = Object.entries(args).map(([key, value]) => `${snakeCase(key)}=${pythonLiteral(value, key)}`);
  return `SparkPipeline(${JSON.stringify(name)}, ${keywords.join(", ")})`;
}

const DECLARED_PATHS = new Set(argumentPaths().map(({ path }) => path));
const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function pythonLiteral(value: unknown, path: string): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map((item) => pythonLiteral(item, `${path}.*`)).join(", ")}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const entries = Object.entries(value).map(([key, inner]) => {
    const isArgument = DECLARED_PATHS.has(`${path}.${key}`);
    const [pythonKey, step] = isArgument ? [snakeCase(key), key] : [key, "*"];
    return `${JSON.stringify(pythonKey)}: ${pythonLiteral(inner, `${path}.${step}`)}`;
  });
  return `{${entries.join(", ")}}`;
}
