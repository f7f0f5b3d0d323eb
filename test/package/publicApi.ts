import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format } from "prettier";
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
export async function expectCurrent(path: string, markdown: string) {
  const formatted = await format(markdown, { parser: "markdown", printWidth: 120 });
  if (process.env.UPDATE) writeFileSync(join(ROOT, path), formatted);
  expect(readFileSync(join(ROOT, path), "utf8")).toBe(formatted);
}
