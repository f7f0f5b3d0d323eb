import type { FactDetail } from "../outline";
import { UNKNOWN } from "../terms";
import type { Call } from "./nodes";
import type { TermBuilder } from "./termBuilder";

/** What a call imports by name, or adds to the places where Python looks for modules. */
export function importsInCall({ name, receiver, positional, keywords }: Call, terms: TermBuilder): FactDetail[] {
  if (name === "import_module" || name === "__import__") {
    const packageName = name === "import_module" ? (positional[1] ?? keywords.get("package")) : undefined;
    return [
      { kind: "dynamicImport", name: terms.of(positional[0] ?? keywords.get("name")), package: terms.of(packageName) },
    ];
  }
  if (name === "addPyFile" || keywords.has("pyFiles")) return [{ kind: "sysPathChange", folder: UNKNOWN }];
  const changesSysPath = receiver?.text === "sys.path" || name === "addsitedir";
  return changesSysPath ? [{ kind: "sysPathChange", folder: terms.of(positional.at(-1)) }] : [];
}
