const js = require("@eslint/js");
const { defineConfig } = require("eslint/config");
const typescript = require("typescript-eslint");

/** Imports run one way: each folder, with those that it must not import. */
const FORBIDDEN = {
  components: ["offline", "cli", "sandbox", "bench", "stacks", "test"],
  offline: ["cli", "sandbox", "bench", "stacks", "test"],
  cli: ["sandbox", "bench", "stacks", "test"],
  sandbox: ["cli", "bench", "stacks", "test"],
  bench: ["cli", "stacks", "test"],
  stacks: ["components", "offline", "cli", "sandbox", "bench", "test"],
};

module.exports = defineConfig(
  { ignores: ["dist/"] },
  js.configs.recommended,
  {
    files: ["**/*.js"],
    languageOptions: {
      sourceType: "commonjs",
      globals: { __dirname: "readonly", console: "readonly", process: "readonly" },
    },
  },
  { files: ["test/**/*.ts"], extends: [typescript.configs.recommended] },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: "tsconfig.json", tsconfigRootDir: __dirname } },
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  Object.entries(FORBIDDEN).map(([folder, others]) => ({
    files: [`${folder}/**/*.ts`],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          paths: [{ name: "@pulumi/azure-native", message: "Import a subpath: the root doubles type-check time." }],
          patterns: [{ regex: `^(\\.\\./)+(${others.join("|")})(/|$)`, message: "See docs/architecture.md." }],
        },
      ],
    },
  })),
);
