import { posix } from "node:path";
import { kindOfFile, NO_ENTRY_FILE, REFUSED_BY_LIVY, UNSAFE_IN_BLOB_NAME } from "../../bundle";
import { quote } from "../../support/wording";
import { fillMarkers, hasMarker } from "../core/markers";
import { CONTAINER_NAME, CONTAINER_NAME_HINT } from "../core/paths";
import type { Arg } from "../core/rules/arg";
import { refine, type Rule } from "../core/rules/shapes";

/** Any URI. Of "wasbs://container@host/folder?query" it captures the container and the folder. */
const URI = /^\w+:\/\/(?:([^@/]+)@)?[^/]*\/*([^?]*)/;
const OUTER_SLASHES = /^\/+|\/+$/g;
/** The start of "/main.py", "C:/main.py" or "file:/main.py". */
const ABSOLUTE_PATH = /^(\/|[a-z]:\/|\w+:\/)/i;

/** A relative path in the form that storage uses, whichever operating system it was typed on. */
export function normalizePath(path: string): string {
  const withSlashes = path.replaceAll("\\", "/").normalize("NFC");
  return hasMarker(withSlashes) ? withSlashes : posix.normalize(withSlashes);
}

/** Warns of a path or a URI that Livy would refuse as the address of a file. */
export function checkLivyTakes(address: string, arg: Arg): void {
  const [refused] = REFUSED_BY_LIVY.exec(fillMarkers(address, "")) ?? [];
  if (!refused) return;
  arg.report(
    "address-refused-by-livy",
    `has ${quote(refused)}, which Livy refuses in the address of a file.`,
    "Rename it.",
  );
}

/** The rule for a job's `rootPath`. */
export function rootPath(text: Rule<string>): Rule<string> {
  return refine(storagePath(text), (root, arg) => {
    checkLivyTakes(root, arg);
    return root;
  });
}

/** The rule for a folder in storage. It gives "container/folder", with no slash at either end. */
export function storagePath(text: Rule<string>): Rule<string> {
  return refine(text, (value, arg) => {
    const uri = URI.exec(value);
    if (uri) {
      const [, container, folder] = uri;
      const suggestion = [container, folder].filter(Boolean).join("/");
      const hint = suggestion && `Here that is ${quote(suggestion)}.`;
      return arg.report("invalid-value", "is a URI.", 'Give only "container/folder".', hint);
    }

    const root = normalizePath(value.trim()).replace(OUTER_SLASHES, "");
    const [container, ...folders] = fillMarkers(root, "abc").split("/");
    if (!CONTAINER_NAME.test(container)) {
      const lowerCaseContainer = container.toLowerCase();
      const suggestion = [lowerCaseContainer, ...folders].join("/");
      const hint = CONTAINER_NAME.test(lowerCaseContainer) ? `Did you mean ${quote(suggestion)}?` : undefined;
      return arg.report("invalid-value", 'is not "container/folder".', CONTAINER_NAME_HINT, hint);
    }
    if (folders.some((folder) => UNSAFE_IN_BLOB_NAME.test(folder))) {
      const problem = "has #, ? or % in it, which a blob's address cannot hold.";
      return arg.report("invalid-value", problem, "Rename the folder.");
    }
    return root;
  });
}

/** The rule for a job's `entryFilePath`: a `.py`, `.jar` or `.sql` file inside the job's folder. */
export function entryFilePath(text: Rule<string>): Rule<string> {
  return refine(text, (value, arg) => {
    const entry = normalizePath(value.trim());
    if (ABSOLUTE_PATH.test(entry)) {
      return arg.report("invalid-value", "is absolute.", "Give it from the job folder.");
    }
    if (entry.startsWith("../")) {
      return arg.report("invalid-value", "is outside the job folder.", "Choose a folder that holds it.");
    }
    // If the path ends in a helper, only the run knows the extension. Filling in ".py" lets such a path pass.
    if (!kindOfFile(fillMarkers(entry, ".py"))) {
      const problem = `is ${NO_ENTRY_FILE}, and only those can be run.`;
      return arg.report("invalid-value", problem, "Name such a file.");
    }
    return entry;
  });
}
