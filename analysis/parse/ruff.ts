// Runs Ruff on a file, for its syntax errors and a few of its rules.
import type { Diagnostic, Workspace } from "@astral-sh/ruff-wasm-nodejs";
import { UserError } from "../../support/errors";
import { lazyRequire } from "../../support/lazy";
import type { CompileError, FactDetail } from "../outline";
import type { Node } from "./nodes";
import { MANY, manyUsesOfUnsetNames, withStandIns } from "./repeatedNames";
import type { PythonSource } from "./source";

/** The version to check for when the cluster's is unknown. */
const NEWEST_PYTHON = "3.14";

/** A name is undefined, or can come only from `import *`. */
const UNDEFINED_NAME_RULES = ["F821", "F405"];
/**
 * An annotation such as `list[str]` or `int | None` fails on this Python.
 * See https://docs.astral.sh/ruff/rules/future-required-type-annotation
 */
const NEWER_ANNOTATION_RULE = "FA102";
/** The code parses and still does not compile, such as a `return` outside a function. */
const COMPILE_ERROR_RULES = ["F404", "F407", "F701", "F702", "F704", "F706", "F707"];

/** Such as "Cannot use `match` statement on Python 3.8 (syntax was added in Python 3.10)". */
const NEWER_SYNTAX_MESSAGE = /^Cannot (.*) on Python [\d.]+ \(syntax was added in Python ([\d.]+)\)/;
/** Python 2's `print "text"`. */
const PRINT_STATEMENT = /^\s*print\s+[^\s(=]/;

type Ruff = typeof import("@astral-sh/ruff-wasm-nodejs");
const RUFF_PACKAGE = "@astral-sh/ruff-wasm-nodejs";
let loadRuff = lazyRequire<Ruff>(module, RUFF_PACKAGE);
/** By version of Python. */
const workspaces = new Map<string, Workspace>();

export interface LintResult {
  /** The first reason why the file would not compile. */
  compileError?: CompileError;
  /** The undefined names and the annotations that are too new, by their offsets in the file. */
  detailsByOffset: Map<number, FactDetail>;
}

/** Loads Ruff. Throws a `UserError` if that fails, as it does where a process may reserve only a few gigabytes. */
export function startRuff(): void {
  try {
    loadRuff();
  } catch (error) {
    throw new UserError((error as Error).message);
  }
}

/** What Ruff finds in a file, for a version of Python or else for the newest. */
export function lint(source: PythonSource, python: string | undefined): LintResult {
  const version = python ?? NEWEST_PYTHON;
  const frequentNames = frequentUndefinedNames(source, version);
  const { text, knownNames } = withStandIns(source, [...frequentNames.values()].flat());
  const diagnostics = runRuff(text, version, knownNames);
  diagnostics.sort((a, b) => a.start_location.row - b.start_location.row);

  const detailsByOffset = new Map<number, FactDetail>();
  for (const [name, uses] of frequentNames) {
    for (const { from } of uses) detailsByOffset.set(from, { kind: "undefinedName", name });
  }
  for (const { code, message, start_location: start, end_location: end } of diagnostics) {
    const from = source.lines.offsetOf(start.row, start.column);
    const to = source.lines.offsetOf(end.row, end.column);
    if (code === NEWER_ANNOTATION_RULE) {
      detailsByOffset.set(from, { kind: "newerAnnotation" });
    } else if (UNDEFINED_NAME_RULES.includes(code ?? "")) {
      detailsByOffset.set(from, { kind: "undefinedName", name: source.text.slice(from, to) });
    } else {
      return { compileError: toCompileError(message, start.row, source), detailsByOffset };
    }
  }
  return { detailsByOffset };
}

/** Names that are undefined wherever a file uses them. They are looked up once each, and Ruff then passes over them. */
function frequentUndefinedNames(source: PythonSource, python: string): Map<string, Node[]> {
  const usesByName = manyUsesOfUnsetNames(source);
  const names = [...usesByName.keys()];
  const undefinedNames: string[] = [];
  for (let start = 0; start < names.length; start += MANY) {
    const batch = names.slice(start, start + MANY);
    const diagnostics = runRuff(batch.join("\n"), python, []);
    undefinedNames.push(...diagnostics.map(({ start_location }) => batch[start_location.row - 1]));
  }
  return new Map(undefinedNames.map((name) => [name, usesByName.get(name) ?? []]));
}

/** What Ruff's message about a line means. */
function toCompileError(message: string, line: number, source: PythonSource): CompileError {
  const [, action, since] = NEWER_SYNTAX_MESSAGE.exec(message) ?? [];
  if (action) {
    const syntax = action.startsWith("use ") ? action.slice("use ".length) : `To ${action}`;
    return { line, kind: "newerSyntax", syntax, since };
  }
  if (PRINT_STATEMENT.test(source.textOfLine(line))) return { line, kind: "printStatement" };
  return { line, kind: "invalid", reason: message };
}

/** @param knownNames Names that Ruff is to take for built in. */
function runRuff(text: string, python: string, knownNames: string[]): Diagnostic[] {
  try {
    const workspace = knownNames.length > 0 ? newWorkspace(python, knownNames) : workspaceFor(python);
    return workspace.check(text) as Diagnostic[];
  } catch (error) {
    // A stack overflow leaves the WebAssembly instance unusable, so the next file gets a new one.
    delete require.cache[require.resolve(RUFF_PACKAGE)];
    loadRuff = lazyRequire<Ruff>(module, RUFF_PACKAGE);
    workspaces.clear();
    throw error;
  }
}

function workspaceFor(python: string): Workspace {
  const workspace = workspaces.get(python) ?? newWorkspace(python, []);
  workspaces.set(python, workspace);
  return workspace;
}

function newWorkspace(python: string, builtins: string[]): Workspace {
  const { PositionEncoding, Workspace } = loadRuff();
  const options = {
    "target-version": `py${python.replace(".", "")}`,
    builtins,
    lint: { select: [...UNDEFINED_NAME_RULES, NEWER_ANNOTATION_RULE, ...COMPILE_ERROR_RULES] },
  };
  return new Workspace(options, PositionEncoding.Utf16);
}
