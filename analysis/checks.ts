import { type Check, findingMaker, topic, warning } from "../support/findings";
import { RULES } from "./rules";

type RuleId = (typeof RULES)[number]["id"];

const checksOfRules = Object.fromEntries(
  RULES.map(({ id, severity = "warning", summary, errorCode }) => [id, { severity, summary, errorCode }]),
) as Record<RuleId, Omit<Check, "topic">>;

/** Every kind of finding about a job's Python code. */
export const CODE_CHECKS = topic("Python code", {
  ...checksOfRules,
  "more-findings": warning("The code has over 25 errors and warnings, and only the first 25 are shown"),
});

export type CodeCheckId = keyof typeof CODE_CHECKS;

export const codeFinding = findingMaker(CODE_CHECKS);
