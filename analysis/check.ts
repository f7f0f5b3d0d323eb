// Runs every rule on the code that a job's entry file reaches.
import { type Finding, inFile, type Reporter } from "../support/findings";
import { type CodeCheckId, codeFinding } from "./checks";
import type { PythonFile } from "./importPath";
import type { JobCode } from "./job";
import { hasEntryPoint } from "./names";
import { type Fact, Guard } from "./outline";
import { RULES } from "./rules";
import type { Problem, Problems, Rule, Visitor } from "./rules/rule";
import type { Located } from "./values";

const MAX_FINDINGS = 25;
/** In a library, only these kinds of fact are checked, and only if they are unguarded. */
const KINDS_CHECKED_IN_LIBRARIES: Fact["kind"][] = ["import", "newerAnnotation"];

/** Reports what would crash on the cluster, each finding with its file and line. */
export function checkPython(code: JobCode, reporter: Reporter<CodeCheckId>): void {
  const visitors = RULES.map((rule: Rule<CodeCheckId>) => ({ id: rule.id, visitor: rule.create(code, reporter) }));
  for (const { visitor } of visitors) visitor.start?.();
  if (!hasEntryPoint(code.importPath)) return;

  const findings = visitCode(code, visitors);
  for (const finding of findings.slice(0, MAX_FINDINGS)) reporter.add(finding);
  if (findings.length > MAX_FINDINGS) {
    const problem = `has ${findings.length - MAX_FINDINGS} more findings in its code.`;
    reporter.report("more-findings", problem, "Fix these to see them.");
  }
}

function visitCode(
  { importPath, reachability }: JobCode,
  visitors: { id: CodeCheckId; visitor: Visitor }[],
): Finding[] {
  /** If several lines of a file have the same finding, only the first is kept. */
  const byFileAndMessage = new Map<string, Finding>();

  function visit(place: Required<Problem>["at"], ask: (visitor: Visitor) => Problems): void {
    for (const { id, visitor } of visitors) {
      const problems = ask(visitor);
      if (!problems) continue;
      for (const { problem, fix, at = place } of [problems].flat()) {
        const file = (at.module.file as PythonFile).displayPath;
        const key = `${file} ${problem} ${fix}`;
        if (byFileAndMessage.has(key)) continue;
        byFileAndMessage.set(key, inFile(codeFinding(id, problem, fix), { file, line: at.fact.line }));
      }
    }
  }

  for (const module of reachability.likely.modules) {
    const { compileError } = importPath.outline(module);
    if (compileError) visit({ module, fact: compileError }, (visitor) => visitor.compileError?.(compileError));
  }
  for (const { module, block } of reachability.likely.blocks) {
    for (const fact of block.facts) {
      const found = { module, block, fact };
      // The compiler cannot tell that the method and the fact are of one kind.
      if (isChecked(found)) visit(found, (visitor) => visitor[fact.kind]?.(found as never));
    }
  }
  visit({ module: importPath.entry, fact: { line: 1 } }, (visitor) => visitor.end?.());
  return [...byFileAndMessage.values()];
}

function isChecked({ module, fact }: Located<Fact["kind"]>): boolean {
  if (module.file?.isJobCode) return fact.guard !== Guard.Precaution;
  return fact.guard === Guard.None && KINDS_CHECKED_IN_LIBRARIES.includes(fact.kind);
}
