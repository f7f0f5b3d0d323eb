import type { CompileError } from "../outline";
import type { Node } from "./nodes";
import type { PythonSource } from "./source";

const INDENTATION = /^[ \t]+$/;

/**
 * Finds Python's `TabError`, which Ruff does not report: statements that line up only if a tab is eight spaces wide.
 * See "Indentation" in https://github.com/python/cpython/blob/main/Doc/reference/lexical_analysis.rst
 */
export function findTabError(source: PythonSource): CompileError | undefined {
  if (!source.text.includes("\t") || source.hasGaps) return undefined;
  for (const body of source.bodies) {
    const indents = indentsIn(body, source);
    const mismatch = indents.find(({ length }) => length !== indents[0].length);
    if (mismatch) return { line: mismatch.line, kind: "mixedTabs" };
  }
  return undefined;
}

/** The number of characters before each of a body's statements that starts a line. */
function indentsIn(body: Node, source: PythonSource): { line: number; length: number }[] {
  const indents = [];
  // A body's first child is its colon.
  for (const statement of body.children.slice(1)) {
    const line = source.lineOf(statement.from);
    const textBefore = source.text.slice(source.lines.offsetOf(line, 1), statement.from);
    if (INDENTATION.test(textBefore)) indents.push({ line, length: textBefore.length });
  }
  return indents;
}
