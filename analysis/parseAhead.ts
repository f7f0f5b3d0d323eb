import { setImmediate as nextTurn } from "node:timers/promises";
import type { ShippedCode } from "./job";
import { Guard } from "./outline";

/**
 * Reads the modules that a job imports as it starts. It lets the event loop turn after each one, so that a Pulumi
 * program goes on talking to the engine meanwhile.
 */
export async function parseAhead(shippedCode: () => ShippedCode): Promise<void> {
  const { importPath } = shippedCode();
  const modules = new Set([importPath.entry]);
  // The set grows during the loop, which also visits the modules that are added.
  for (const module of modules) {
    await nextTurn();
    const [topLevel] = importPath.outline(module).blocks;
    for (const fact of topLevel?.facts ?? []) {
      if (fact.kind !== "import" || fact.guard !== Guard.None) continue;
      for (const imported of importPath.modulesLoadedBy(fact, module)) modules.add(imported);
    }
  }
}
