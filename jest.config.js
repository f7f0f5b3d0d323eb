module.exports = {
  roots: ["<rootDir>/test"],
  // Types are the compiler's job: with isolatedModules, ts-jest only strips them.
  transform: { "\\.ts$": ["ts-jest", { diagnostics: { ignoreCodes: [151002] } }] },
  moduleNameMapper: { "^spark-pipeline$": "<rootDir>/index.ts" },
  maxWorkers: 2,
  testTimeout: 600_000,
};
