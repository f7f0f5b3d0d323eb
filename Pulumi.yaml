name: spark-pipeline
description: The example pipeline, in a dev and a prod stack
runtime: nodejs
main: stacks/index.ts
stackConfigDir: stacks
