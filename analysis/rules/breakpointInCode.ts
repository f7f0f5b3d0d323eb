import { Guard } from "../outline";
import { type Rule, script, SESSION } from "./rule";

export const breakpointInCode: Rule<"breakpoint-in-code"> = {
  id: "breakpoint-in-code",
  summary: "The code stops at `breakpoint()` or `pdb.set_trace()`",
  why: "A job on a cluster has no terminal, so the debugger ends it at once. One under an `if` is taken to be meant.",
  errorCode: 2312,
  bad: script(`${SESSION}\nbreakpoint()`),
  good: script(SESSION),
  create: ({ job }) => ({
    debugger({ fact }) {
      // https://docs.python.org/3/using/cmdline.html#envvar-PYTHONBREAKPOINT
      const isTurnedOff = fact.name === "breakpoint" && job.given.variables?.has("PYTHONBREAKPOINT");
      if (isTurnedOff || fact.guard !== Guard.None) return undefined;
      return {
        problem: `calls ${fact.name}(), which fails the job on the cluster.`,
        fix: "Remove it before you deploy.",
      };
    },
  }),
};
