import type { FactDetail } from "../outline";
import { fullNameOf } from "./imports";
import { isBinding, type Node } from "./nodes";
import type { PythonSource } from "./source";

const SET_TRACE = /^(pdb|ipdb|pudb)\.set_trace$/;

/** Finds a call that stops at a debugger's prompt. `aliases` has the full name of each name that the file imports. */
export function debuggersInCall(node: Node, source: PythonSource, aliases: Map<string, string>): FactDetail[] {
  const [callee] = node.children;
  const isBuiltIn = callee.text === "breakpoint" && !source.variables.get("breakpoint")?.some(isBinding);
  const startsDebugger = isBuiltIn || SET_TRACE.test(fullNameOf(callee, aliases) ?? "");
  return startsDebugger ? [{ kind: "debugger", name: callee.text }] : [];
}
