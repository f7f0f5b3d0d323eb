// Runs Ruff on a file, for its syntax errors and a few of its rules.
import type { Diagnostic, Workspace } from "@astral-sh/ruff-wasm-nodejs";
import { UserError } from "../../support/errors";
import { lazyRequire } from "../../support/lazy";
import type { CompileError, FactDetail } from "../outline";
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

/**
 * Above either size, Ruff checks only a file's syntax. Following names takes it time and memory that grow with the square
 * of how often one is used, and generated code uses a few names on every line.
 */
const MAX_LINES_FOR_RULES = 3000;
const MAX_CHARACTERS_FOR_RULES = 200_000;

/** Such as "Cannot use `match` statement on Python 3.8 (syntax was added in Python 3.10)". */
const NEWER_SYNTAX_MESSAGE = /^Cannot (.*) on Python [\d.]+ \(syntax was added in Python ([\d.]+)\)/;
/** Python 2's `print "text"`. */
const PRINT_STATEMENT = /^\s*print\s+[^\s(=]/;

type Ruff = typeof import("@astral-sh/ruff-wasm-nodejs");
type Location = Diagnostic["start_location"];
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
  const { text } = source;
  const isLarge = text.length > MAX_CHARACTERS_FOR_RULES || source.lineOf(text.length) > MAX_LINES_FOR_RULES;
  const check = isLarge ? checkSyntaxAlone : runRuff;
  const diagnostics = check(text, python ?? NEWEST_PYTHON);
  diagnostics.sort((a, b) => a.start_location.row - b.start_location.row);

  const detailsByOffset = new Map<number, FactDetail>();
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

/**
 * Ruff follows names even with no rule selected, and stops after parsing only if a file has a syntax error. So it gets
 * the text under a line that has one.
 */
function checkSyntaxAlone(text: string, python: string): Diagnostic[] {
  const oneRowUp = ({ row, column }: Location): Location => ({ row: row - 1, column });
  return runRuff(`import\n${text}`, python)
    .filter(({ start_location }) => start_location.row > 1)
    .map((error) => ({
      ...error,
      start_location: oneRowUp(error.start_location),
      end_location: oneRowUp(error.end_location),
    }));
}

function runRuff(text: string, python: string): Diagnostic[] {
  try {
    return workspaceFor(python).check(text) as Diagnostic[];
  } catch (error) {
    // A stack overflow leaves the WebAssembly instance unusable, so the next file gets a new one.
    delete require.cache[require.resolve(RUFF_PACKAGE)];
    loadRuff = lazyRequire<Ruff>(module, RUFF_PACKAGE);
    workspaces.clear();
    throw error;
  }
}

function workspaceFor(python: string): Workspace {
  const { PositionEncoding, Workspace } = loadRuff();
  const select = [...UNDEFINED_NAME_RULES, NEWER_ANNOTATION_RULE, ...COMPILE_ERROR_RULES];
  const options = { "target-version": `py${python.replace(".", "")}`, lint: { select } };
  const workspace = workspaces.get(python) ?? new Workspace(options, PositionEncoding.Utf16);
  workspaces.set(python, workspace);
  return workspace;
}
