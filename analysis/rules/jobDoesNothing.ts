import type { JobCode } from "../job";
import { DECORATOR } from "../outline";
import { isEntryJudged, mayStartSessionUnseen, SESSION_STARTERS } from "../session";
import { isOperation } from "../terms";
import { lacksSession } from "./noSparkSession";
import { type Rule, script } from "./rule";

const EXAMPLE = `from pyspark.sql import SparkSession

def main():
    SparkSession.builder.getOrCreate().range(10).show()`;

export const jobDoesNothing: Rule<"job-does-nothing"> = {
  id: "job-does-nothing",
  summary: "The entry file defines functions but never calls them",
  why:
    "The cluster runs the file as a script, and calls no function by itself. Call one, or name it in " +
    "`entryModule`.",
  bad: script(EXAMPLE),
  good: script(`${EXAMPLE}\n\nif __name__ == "__main__":\n    main()`),
  create: (code) => ({
    end() {
      if (!isEntryJudged(code) || lacksSession(code) || !onlyDefinesFunctions(code)) return undefined;
      const problem = "only defines functions, so the job would do nothing.";
      return { problem, fix: 'Call one under if __name__ == "__main__".' };
    },
  }),
};

/** Whether the entry file defines functions, and nothing calls one of them or starts a session in another way. */
function onlyDefinesFunctions({ importPath, reachability }: JobCode): boolean {
  const [topLevel, ...innerBlocks] = importPath.outline(importPath.entry).blocks;
  if (importPath.entryModule?.functionName) return false;
  const hasOnlyFunctions = innerBlocks.length > 0 && innerBlocks.every((block) => block.isFunction);
  if (!hasOnlyFunctions || topLevel.usedNames.includes(DECORATOR)) return false;
  // Such as `app()`, after `app = Typer()`.
  const { values } = importPath.outline(importPath.entry);
  if (topLevel.calls.some((name) => Object.hasOwn(values, name) && isOperation(values[name], "call"))) return false;

  const blocks = reachability.possibly.blocks.map(({ block }) => block);
  const functionNames = blocks.flatMap((block) => block.requiredNames);
  const namesThatDoWork = new Set([...SESSION_STARTERS, ...functionNames]);
  const doesWork = blocks.some(
    (block) => !block.isFunction && block.usedNames.some((name) => namesThatDoWork.has(name)),
  );
  const hasCommand = topLevel.usedNames.includes("command");
  return !doesWork && (hasCommand || !mayStartSessionUnseen(importPath, reachability.possibly));
}
