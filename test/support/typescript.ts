import { join } from "node:path";
import ts from "typescript";
import type { Tree } from "./files";
import { project } from "./project";

/** Type-checks files strictly against the built library. Gives the errors, and every file that the compiler loaded. */
export function compile(files: Tree) {
  const root = project(files);
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    typeRoots: [join(root, "node_modules/@types")],
    types: ["node", "jest"],
  };
  const program = ts.createProgram(
    Object.keys(files).map((name) => join(root, name)),
    options,
  );
  const errors = ts
    .getPreEmitDiagnostics(program)
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`);
  return { errors, loaded: program.getSourceFiles().map(({ fileName }) => fileName) };
}
