import { existsSync, readdirSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { DAY } from "../../support/time";
import { folder, SESSION, wheel } from "../support/files";
import { deployQuietly, withJob } from "../support/mocks";

const environment = process.env;
afterAll(() => (process.env = environment));

test("the pins that a preview uses stay in the cache, and those unused for 30 days go", async () => {
  const cache = folder();
  process.env = { ...environment, SPARK_PIPELINE_CACHE: cache };
  jest.spyOn(console, "error").mockImplementation();
  const wheels = folder({ ...(await wheel("alpha", "1.0")), ...(await wheel("beta", "1.0")) });
  const pinsFolder = join(cache, "packages-pins");
  const listPins = () => (existsSync(pinsFolder) ? readdirSync(pinsFolder) : []);
  const preview = (name: string, code = "") => {
    const python = { requirements: ["--no-index", `-f ${wheels}`, `${name}==1.0`] };
    return deployQuietly(withJob({ path: folder({ "main.py": SESSION + code }), python }));
  };
  const age = (names: string[], days: number) => {
    const time = new Date(Date.now() - days * DAY);
    for (const name of names) utimesSync(join(pinsFolder, name), time, time);
  };

  await preview("alpha");
  const pinsOfAlpha = listPins();
  await preview("beta");
  expect([pinsOfAlpha.length > 0, listPins().length > pinsOfAlpha.length]).toEqual([true, true]);

  age(listPins(), 31);
  rmSync(join(cache, "last-pruned"));
  // A changed file adds to the cache, which is when it is pruned.
  await preview("alpha", "print(1)");
  expect(listPins()).toEqual(pinsOfAlpha);
});
