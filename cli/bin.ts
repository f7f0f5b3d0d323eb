#!/usr/bin/env node
import { runMain } from "../support/errors";
import { removeAbandonedFolders } from "../support/scratch";
import { skipWebAssemblyOptimizer } from "../support/webAssembly";
import { main } from "./main";

skipWebAssemblyOptimizer();
removeAbandonedFolders();

// A reader such as `head` may close the pipe early, which is not a failure.
process.stdout.on("error", () => process.exit());
runMain(() => main(process.argv));
