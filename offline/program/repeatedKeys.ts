// Finds a key that a TypeScript program writes twice in one object. `pulumi up` refuses that when it checks the types.
// `check` does not check them, and would silently keep only the second value.
import { channel } from "node:diagnostics_channel";
import { readFileSync } from "node:fs";
import { relative, sep } from "node:path";
import type * as TypeScript from "typescript";
import type { PublishedFindings } from "../../components/internal";
import { ifReadable } from "../../support/errors";
import { inFile } from "../../support/findings";
import { lazyRequire } from "../../support/lazy";
import { quote } from "../../support/wording";

const TYPESCRIPT_FILE = /\.[cm]?ts$/;

/** The checks load the library, which a program that has no repeated key need not wait for. */
const loadChecks = lazyRequire<typeof import("../checks")>(module, "../checks");

interface RepeatedKey {
  key: string;
  line: number;
  firstLine: number;
}

/** Publishes a warning for each repeated key in the program's own files. Call it in that process, as it ends. */
export function reportRepeatedKeys(findingsChannel: string, compiler: typeof TypeScript): void {
  const ownFiles = Object.keys(require.cache).filter(
    (file) => TYPESCRIPT_FILE.test(file) && !file.includes(`${sep}node_modules${sep}`),
  );
  for (const file of ownFiles) {
    for (const { key, line, firstLine } of repeatedKeysIn(file, compiler)) {
      const problem = `has the key ${quote(key)} again, after line ${firstLine}, and pulumi up refuses that.`;
      const warning = loadChecks().commandFinding("key-written-twice", problem, "Merge the two, or remove one.");
      const finding = inFile(warning, { file: relative(".", file), line });
      const message: PublishedFindings = { findings: [finding], text: finding.message };
      channel(findingsChannel).publish(message);
    }
  }
}

function repeatedKeysIn(file: string, compiler: typeof TypeScript): RepeatedKey[] {
  const text = ifReadable(() => readFileSync(file, "utf8")) ?? "";
  const source = compiler.createSourceFile(file, text, compiler.ScriptTarget.Latest);
  const repeatedKeys: RepeatedKey[] = [];

  function checkObject({ properties }: TypeScript.ObjectLiteralExpression): void {
    const firstLines = new Map<string, number>();
    for (const property of properties) {
      // A getter and a setter may share a name.
      if (compiler.isAccessor(property) || !property.name || compiler.isComputedPropertyName(property.name)) continue;
      const key = property.name.text;
      const line = source.getLineAndCharacterOfPosition(property.getStart(source)).line + 1;
      const firstLine = firstLines.get(key);
      if (firstLine === undefined) firstLines.set(key, line);
      else repeatedKeys.push({ key, line, firstLine });
    }
  }

  function visit(node: TypeScript.Node): void {
    if (compiler.isObjectLiteralExpression(node)) checkObject(node);
    compiler.forEachChild(node, visit);
  }

  visit(source);
  return repeatedKeys;
}
