import { join } from "node:path";
import { ROOT } from "../../sandbox/root";
import { runProcess } from "../../support/processes";
import { folder } from "../support/files";

test("the lint refuses a cycle of types or of folders, and each kind of import against the layout", async () => {
  const imports = {
    "offline/a.ts": "./b",
    "offline/b.ts": "./a",
    "bundle/up.ts": "../components/internal",
    "bundle/cloud.ts": "@pulumi/pulumi",
    "components/core/up.ts": "../job/fine",
    "components/job/front.ts": "../internal",
    "components/storage/later.ts": "../job/fine",
    "cli/inner.ts": "../components/job/fine",
    "support/up.ts": "../bundle/index",
    "cli/azure/one.ts": "../run/fine",
    "cli/run/other.ts": "../azure/fine",
    "cli/azure/local.ts": "../../offline/local/fine",
    "cli/inside.ts": "../bundle/cloud",
    "bundle/reader.ts": "../analysis/index",
    "analysis/up.ts": "../components/internal",
    "components/job/rule.ts": "../../analysis/up",
    "components/job/run.ts": "../../runs/fine",
    "runs/up.ts": "../offline/local/fine",
    "offline/build.ts": "../scripts/fine",
  };
  const cwd = folder({
    ...Object.fromEntries(Object.entries(imports).map(([file, to]) => [file, `import type { T } from "${to}";`])),
    "components/internal.ts": "",
    ...Object.fromEntries(
      ["components/job", "cli/run", "cli/azure", "offline/local", "runs", "scripts"].map((name) => [
        `${name}/fine.ts`,
        "",
      ]),
    ),
    "bundle/index.ts": "",
    "analysis/index.ts": "",
    "cli/fine.ts": 'import type { T } from "../components/internal";',
  });
  const flags = ["--config", join(ROOT, ".dependency-cruiser.js"), "."];
  const { code, stdout } = await runProcess(join(ROOT, "node_modules/.bin/depcruise"), flags, {
    cwd,
    timeout: 120_000,
  });
  const violations = [...stdout.matchAll(/error (\S+: \S+)/g)].map((match) => match[1]).sort();
  expect(violations).toContain("no-cycle-of-folders: cli/azure");
  expect([code === 0, violations.filter((line) => !line.startsWith("no-cycle-of-folders"))]).toEqual([
    false,
    [
      "azure-knows-no-local-run: cli/azure/local.ts",
      "azure-knows-no-local-run: runs/up.ts",
      "knows-no-cloud: bundle/cloud.ts",
      "layers-in-order: analysis/up.ts",
      "layers-in-order: bundle/reader.ts",
      "layers-in-order: bundle/up.ts",
      "layers-in-order: components/job/run.ts",
      "layers-in-order: offline/build.ts",
      "layers-in-order: runs/up.ts",
      "layers-in-order: support/up.ts",
      "no-cycle: offline/a.ts",
      "subjects-in-order: components/core/up.ts",
      "subjects-in-order: components/job/front.ts",
      "subjects-in-order: components/storage/later.ts",
      "through-analysis-index: components/job/rule.ts",
      "through-bundle-index: cli/inside.ts",
      "through-components-entries: cli/inner.ts",
    ],
  ]);
});
