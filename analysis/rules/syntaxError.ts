import type { CompileError } from "../outline";
import { type Problem, type Rule, script, SESSION } from "./rule";

/** White space other than a plain space, or a control or format character. */
const INVISIBLE_CHARACTER = /[^\S ]|\p{C}/gu;

export const syntaxError: Rule<"syntax-error"> = {
  id: "syntax-error",
  summary: "A module that the job imports is not valid Python, or not in an encoding that Python reads",
  why: "Python compiles a module only when it is imported, so the mistake would first show on a running cluster.",
  errorCode: 2312,
  bad: script(`${SESSION}\nprint "done"`),
  good: script(`${SESSION}\nprint("done")`),
  create: () => ({ compileError: describe }),
};

function describe(error: CompileError): Problem | undefined {
  switch (error.kind) {
    case "notText":
      return { problem: "is not text that Python can read, such as UTF-16.", fix: "Save it as UTF-8." };
    case "notUtf8":
      return { problem: "is not UTF-8, and the file names no other coding.", fix: "Save it as UTF-8." };
    case "mixedTabs":
      return { problem: "mixes tabs and spaces in one block.", fix: "Indent with spaces." };
    case "printStatement":
      return { problem: "is Python 2's print statement.", fix: "Write print(…)." };
    case "invalid": {
      const reason = error.reason.replace(INVISIBLE_CHARACTER, formatCodePoint).replace(/\.$/, "");
      return { problem: `is not valid Python: ${reason}.`, fix: "Fix the syntax." };
    }
    case "newerSyntax":
      return undefined;
  }
}

/** Such as `U+00a0`. */
function formatCodePoint(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).padStart(4, "0")}`;
}
