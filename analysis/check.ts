// Reads a job's Python code, starting at its entry file, and reports what would crash on the cluster.
import { bundleFinding, type BundleReporter } from "../bundle";
import { UserError } from "../support/errors";
import { type Finding, inFile } from "../support/findings";
import { checkEntryModule } from "./checkEntryModule";
import { FactChecker } from "./checkFacts";
import { checkInputs } from "./checkInputs";
import { checkPandas } from "./checkPandas";
import type { ImportPath, Module, PythonFile } from "./importPath";
import { type PythonJob, type ShippedCode, shippedCodeOf } from "./job";
import { Reachability } from "./reachability";
import { lacksSession, onlyDefinesFunctions } from "./session";

const MAX_FINDINGS = 25;
/** The names under which a notebook provides its Spark session. */
const NOTEBOOK_SESSIONS = ["spark", "sc", "sqlContext"];

/** Reports what would crash in the code that the entry file reaches, each finding with its file and line. */
export function checkPython(job: PythonJob, reporter: BundleReporter, code = shippedCodeOf(job)): void {
  try {
    checkCode(job, code, reporter);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const problem = `has Python code that was not read, because the reader could not start: ${error.message}.`;
    reporter.withoutValue.report(
      "code-not-read",
      problem,
      "If ulimit -v is set, raise it: WebAssembly reserves 10 GB of addresses.",
    );
  }
}

function checkCode(givenJob: PythonJob, { importPath, isComplete }: ShippedCode, reporter: BundleReporter): void {
  // A zip that could not be read or built may hold any module.
  const job = isComplete ? givenJob : { ...givenJob, clusterMayHave: () => true };
  const reachability = new Reachability(importPath, job.given);
  const isEntryKnown = checkEntryModule(job, importPath, reporter.at("entryModule"));
  checkPandas(job, importPath, reachability, reporter.at("python"));
  if (!isEntryKnown) return;

  const findings = findCrashes(job, importPath, reachability, isComplete);
  for (const finding of findings.slice(0, MAX_FINDINGS)) {
    reporter.add(finding);
  }
  if (findings.length > MAX_FINDINGS) {
    const problem = `has ${findings.length - MAX_FINDINGS} more findings in its code.`;
    reporter.report("more-findings", problem, "Fix these to see them.");
  }
}

function findCrashes(
  job: PythonJob,
  importPath: ImportPath,
  reachability: Reachability,
  isComplete: boolean,
): Finding[] {
  const checker = new FactChecker(job, importPath, reachability);
  const findings = new UniqueFindings();

  for (const module of reachability.likely.modules) {
    const { compileError } = importPath.outline(module);
    if (compileError) findings.add(compileError.finding, module, compileError.line);
  }

  let usesNotebookSession = false;
  for (const location of reachability.likely.blocks) {
    for (const fact of location.block.facts) {
      for (const finding of checker.check(fact, location)) {
        findings.add(finding, location.module, fact.line);
        if (fact.kind === "undefinedName" && NOTEBOOK_SESSIONS.includes(fact.name)) usesNotebookSession = true;
      }
    }
  }
  for (const { finding, module, line } of checkInputs(job, importPath, reachability))
    findings.add(finding, module, line);

  if (isComplete && importPath.entry.file?.isJobCode) {
    const finding = checkJobDoesWork(importPath, reachability, usesNotebookSession);
    if (finding) findings.add(finding, importPath.entry, 1);
  }
  return findings.list();
}

/** The finding for a job that starts no Spark session, or that never calls its functions. */
function checkJobDoesWork(
  importPath: ImportPath,
  reachability: Reachability,
  usesNotebookSession: boolean,
): Finding | undefined {
  // The finding about a notebook's session already says how to start one.
  if (!usesNotebookSession && lacksSession(importPath, reachability)) {
    const fix = "Call SparkSession.builder.getOrCreate().";
    return bundleFinding("no-spark-session", "starts no Spark session, and YARN fails such a job.", fix);
  }
  if (onlyDefinesFunctions(importPath, reachability)) {
    const fix = 'Call one under if __name__ == "__main__".';
    return bundleFinding("job-does-nothing", "only defines functions, so the job would do nothing.", fix);
  }
  return undefined;
}

/** Collects findings. If several lines of a file have the same finding, only the first to be added is kept. */
class UniqueFindings {
  private readonly byFileAndMessage = new Map<string, Finding>();

  add(finding: Finding, module: Module, line: number): void {
    const file = (module.file as PythonFile).displayPath;
    const key = `${file} ${finding.message}`;
    if (!this.byFileAndMessage.has(key)) this.byFileAndMessage.set(key, inFile(finding, { file, line }));
  }

  list(): Finding[] {
    return [...this.byFileAndMessage.values()];
  }
}
