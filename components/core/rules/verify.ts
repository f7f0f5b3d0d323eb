import type * as pulumi from "@pulumi/pulumi";
import { type Finding, isError } from "../../../support/findings";
import type { FindingLog } from "../findingLog";
import { laterSourceOf, awaitInput, toOutput } from "../inputs";
import { pulumiSdk } from "../pulumi";
import { type Pass, Arg } from "./arg";
import type { Rule } from "./shapes";

/** Args that passed every check that could run at once. */
export interface Verified<T> {
  plan: T;
  /** Resolves to the second pass's plan, when the inputs that arrive later have passed too. It marks no secret. */
  passed: Promise<T>;
}

/**
 * Reads the args twice: at once, with every `Output` unknown, and again when they have resolved. So a rule is a plain
 * function of plain values, and serves both kinds.
 *
 * The first pass decides which resources exist. Each value that it cannot work out becomes an `Output` of what the
 * second pass makes of it. Each pass throws one error with all of its problems. Only the last pass warns, because a
 * value that is still unknown may show that a warning is wrong. For the same reason, only it runs the slow checks.
 *
 * @param readPlan Gives no plan only after it has reported an error.
 */
export function verify<T>(args: unknown, readPlan: Rule<T>, log: FindingLog): Verified<T> {
  const pendingInputs = new Set<unknown>();
  const shared = sharedState();

  let startSecondPass = (): void => undefined;
  const passed: Promise<T> = new Promise<void>((resolve) => (startSecondPass = resolve)).then(async () => {
    const preparations = first.pass.slowChecks.map((check) => check.prepare());
    await Promise.all([...preparations, ...[...pendingInputs].map(waitFor)]);
    expectRejection(passed);
    const last = shared.resolved.size > 0 ? runPass() : first;
    finish(last.pass);
    return last.plan;
  });

  async function waitFor(input: unknown): Promise<void> {
    const resolved = await awaitInput(input);
    if (!resolved) return;
    shared.resolved.set(input, resolved);
    const hasValue = resolved.value !== undefined && resolved.value !== null;
    if (!hasValue) shared.expectedLater.set(input, await laterSourceOf(input));
  }

  function defer(input: unknown, path: string): pulumi.Output<unknown> {
    pendingInputs.add(input);
    return toOutput(input).apply(() => passed.then(() => shared.results.get(path)));
  }

  function readLater(input: unknown, path: string, read: Rule<unknown>): pulumi.Output<unknown> {
    return toOutput(input).apply(async (value) => {
      const pass = newPass();
      const isSecret = await pulumiSdk().isSecret(toOutput(input));
      const result = read(new Arg(pass, path, value, { isSecret }));
      // Resources may exist by now, so it is too late to stop the deploy.
      log.warn(pass.findings.map((finding) => ({ ...finding, severity: "warning" })));
      return result;
    });
  }

  function newPass(): Pass {
    return { ...shared, findings: [], slowChecks: [], defer, readLater };
  }

  function runPass(): { plan: T; pass: Pass } {
    const pass = newPass();
    return { plan: readPlan(new Arg(pass, "", args)) as T, pass };
  }

  /** Ends the last pass. It shows the warnings, and throws if there are errors. */
  function finish(pass: Pass): void {
    const findings = allFindings(pass);
    log.warn(findings.filter((finding) => !isError(finding)));
    const errors = findings.filter(isError);
    if (errors.length > 0) throw log.validationError(errors);
  }

  const first = runPass();
  if (first.pass.findings.some(isError)) finish(first.pass);
  startSecondPass();
  return { plan: first.plan, passed };
}

/** The findings about args, with no resource involved. An `Output` or a promise among them stays unknown. */
export function checkPlainArgs(args: unknown, readPlan: Rule<unknown>): Finding[] {
  const neverResolves = (): pulumi.Output<unknown> => toOutput(new Promise(() => undefined));
  const pass: Pass = { ...sharedState(), findings: [], slowChecks: [], defer: neverResolves, readLater: neverResolves };
  readPlan(new Arg(pass, "", args));
  return allFindings(pass);
}

/** The findings of a pass, with those of its slow checks. */
function allFindings({ slowChecks, findings }: Pass): Finding[] {
  for (const check of slowChecks) check.run();
  return findings;
}

function sharedState(): Omit<Pass, "findings" | "slowChecks" | "defer" | "readLater"> {
  return { resolved: new Map(), expectedLater: new Map(), results: new Map(), memo: new Map() };
}

/**
 * Call this just before a promise may reject that many others wait for. Pulumi runs programs under V8's debugger, which
 * then searches all the waiting promises for a handler, the newest first. This gives it one at once, and saves minutes.
 */
export function expectRejection(promise: Promise<unknown>): void {
  promise.catch(() => undefined);
}
