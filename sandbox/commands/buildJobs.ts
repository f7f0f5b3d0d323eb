// npm run build:jobs
import { relative } from "node:path";
import { runMain } from "../../offline/errors";
import { ensureSpark } from "../../offline/local/install";
import { buildExampleJars } from "../jars";

runMain(async () => {
  for (const jar of await buildExampleJars(await ensureSpark())) console.log(relative(".", jar));
  return 0;
});
