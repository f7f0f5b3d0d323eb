import { execFileSync } from "node:child_process";
import ts from "typescript";
import { createProgram } from "../../cli/main";
import { exportsOf } from "../../scripts/reference/declarations";
import { ROOT } from "../../sandbox/root";
import { compile } from "../support/typescript";

// A program written against a release must keep working, so this snapshot may only grow.
test("the public API is as its snapshot says", () => {
  const printer = ts.createPrinter({ removeComments: true });
  const declarations = (entry: string) =>
    exportsOf(entry)
      .map((node) =>
        printer.printNode(
          ts.EmitHint.Unspecified,
          ts.isVariableDeclaration(node) ? node.parent.parent : node,
          node.getSourceFile(),
        ),
      )
      .sort()
      .join("\n");
  const commands = createProgram().commands.map((command) =>
    [`${command.name()} ${command.usage()}`, ...command.options.map(({ flags }) => flags)].join("\n  "),
  );
  expect(declarations("dist/index.d.ts")).toMatchSnapshot("spark-pipeline");
  expect(declarations("dist/offline/testing.d.ts")).toMatchSnapshot("spark-pipeline/testing");
  expect(commands.join("\n")).toMatchSnapshot("the command");
});

test("the declarations make a type check load nothing of either Azure provider", () => {
  const { errors, loaded } = compile({
    "index.ts": 'export * from "spark-pipeline"; export { evaluate } from "spark-pipeline/testing";',
  });
  expect(errors).toEqual([]);
  expect(loaded).toContainEqual(expect.stringMatching(/sparkPipeline.d.ts$/));
  expect(loaded.filter((file) => file.includes("@pulumi/azure"))).toEqual([]);
});

test("the command starts without Pulumi's SDK, which only the program that it evaluates needs", () => {
  const script = `for (const name of ["check/command", "run/local", "runs/command"]) require("./dist/cli/" + name);
    console.log(Object.keys(require.cache).join("\\n"));`;
  const loaded = execFileSync(process.execPath, ["-e", script], { cwd: ROOT, encoding: "utf8", timeout: 60_000 });
  expect(loaded).toMatch(/components.internal\.js/);
  expect(loaded).not.toMatch(/@pulumi.pulumi.index\.js/);
});
