import { readFileSync } from "node:fs";
import { isRecord } from "../../components/records";
import { rewrite } from "../../offline/azure/wire";

let keysByType: Map<string, Set<string>> | undefined;

/**
 * The keys of Data Factory objects that azure-native does not have. The real provider drops them in silence; here they
 * are an error. Its declarations say which keys go with each value of `type`.
 */
export function unknownKeys(inputs: unknown): string[] {
  const found: string[] = [];
  rewrite(inputs, (part) => {
    // A parameter's `type` is that of its value, not its own.
    if (!isRecord(part) || typeof part.type !== "string" || "defaultValue" in part) return;
    const type = part.type;
    const known = (keysByType ??= readDeclarations()).get(type);
    found.push(...Object.keys(part).flatMap((key) => (known && !known.has(key) ? `${type}.${key}` : [])));
  });
  return found;
}

function readDeclarations(): Map<string, Set<string>> {
  const all = readFileSync(require.resolve("@pulumi/azure-native/types/input.d.ts"), "latin1");
  const start = all.indexOf("export declare namespace datafactory ");
  const declared = new Map<string, Set<string>>();
  for (const body of all.slice(start, all.indexOf("\n}", start)).split(/^ {4}interface /m)) {
    const type = /^ {8}type: pulumi\.Input<"(\w+)">/m.exec(body)?.[1];
    const keys = [...body.matchAll(/^ {8}(\w+)\??:/gm)].map((match) => match[1]);
    if (type) declared.set(type, new Set([...(declared.get(type) ?? []), ...keys]));
  }
  return declared;
}
