import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "../../sandbox/root";

/** What a built entry point exports, in the order of its files. */
export function exportsOf(entry: string) {
  const program = ts.createProgram([join(ROOT, entry)], { module: ts.ModuleKind.Node16, types: [], noLib: true });
  const checker = program.getTypeChecker();
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, entry))));
  return symbols.flatMap(
    (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).declarations,
  );
}

/** Compares a generated file with the committed one. UPDATE=1 writes it instead. */
export function expectCurrent(path: string, markdown: string) {
  const formatted = execFileSync("npx", ["--no", "--", "prettier", "--stdin-filepath", path], {
    cwd: ROOT,
    input: markdown,
    encoding: "utf8",
  });
  if (process.env.UPDATE) writeFileSync(join(ROOT, path), formatted);
  expect(readFileSync(join(ROOT, path), "utf8")).toBe(formatted);
}
