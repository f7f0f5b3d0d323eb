// npm run build:jobs: builds the jars of the example jobs.
import { ensureAnySpark } from "../../offline/local/install";
import { relative } from "node:path";
import { runMain } from "../../support/errors";
import { buildExampleJars } from "../jars";

runMain(async () => {
  const spark = await ensureAnySpark();
  for (const jar of await buildExampleJars(spark)) console.log(relative(".", jar));
  return 0;
});
