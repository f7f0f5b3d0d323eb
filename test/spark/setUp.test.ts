import { once } from "node:events";
import { createReadStream, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { ensureClusterSpark } from "../../offline/local/install";
import { ensureYarn } from "../../offline/local/yarn/cluster";
import { ROOT } from "../../sandbox/root";
import { cacheFolder } from "../../support/cache";
import { runProcess } from "../../support/processes";
import { folder } from "../support/files";

/** Calls a function of the built code in a home and a cache of its own. Gives what it printed or threw. */
async function inNewHome(tree, env, module: string, call: string) {
  const HOME = folder(tree);
  const script = `require("${join(ROOT, "dist/offline/local", module)}").${call}.then(console.log, (error) => console.log(error.message))`;
  const { stdout } = await runProcess(process.execPath, ["-e", script], {
    env: { HOME, SPARK_PIPELINE_CACHE: join(HOME, "cache"), SPARK_PIPELINE_NO_DOWNLOAD: "1", ...env },
    isolated: true,
    timeout: 120_000,
  });
  return { stdout, cache: join(HOME, "cache") };
}

describe("YARN's jars", () => {
  const requests = [];
  // Serves as a mirror, and as a proxy in front of one.
  const server = createServer((request, response) => {
    requests.push({ url: request.url, login: request.headers.authorization });
    if (request.url.includes("/tampered/")) response.end("something else");
    else createReadStream(join(cacheFolder(), "yarn-3.3.2", basename(request.url))).pipe(response);
  });
  let port: number, call: string;
  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    ({ port } = server.address() as AddressInfo);
    const [{ javaHome }, { jars }] = [await ensureYarn(), await ensureClusterSpark()];
    call = `ensureYarnJars("${javaHome}/bin/java", "${jars}")`;
  });
  afterAll(() => server.close().closeAllConnections());
  beforeEach(() => (requests.length = 0));

  const fetchWith = (url: string, more = "", env = {}) => {
    const mirrors = `<mirror><id>other</id><mirrorOf>*,!central</mirrorOf><url>http://127.0.0.1:${port}/tampered</url></mirror>
      <mirror><id>own</id><mirrorOf>external:*</mirrorOf><url>${url}</url></mirror>`;
    const settings = `<settings xmlns="http://maven.apache.org/SETTINGS/1.0.0"><mirrors>${mirrors}</mirrors>${more}</settings>`;
    return inNewHome({ ".m2/settings.xml": settings }, env, "yarn/jars", call);
  };

  test("come from the user's mirror, with its login", async () => {
    const servers =
      "<servers><server><id>own</id><username>ann</username><password>${env.PW}</password></server></servers>";
    const { stdout } = await fetchWith(`http://127.0.0.1:${port}/maven/`, servers, { PW: "s3cr3t" });
    expect(readdirSync(stdout.trim())).toHaveLength(4);
    expect(requests).toContainEqual({
      url: "/maven/junit/junit/4.13.2/junit-4.13.2.jar",
      login: `Basic ${btoa("ann:s3cr3t")}`,
    });
  });

  test("come through Maven's proxy, or the environment's", async () => {
    const mirror = `http://127.0.0.1:${port}/maven`;
    await fetchWith(mirror, `<proxies><proxy><host>127.0.0.1</host><port>${port}</port></proxy></proxies>`);
    await fetchWith(mirror, "", { HTTP_PROXY: `http://127.0.0.1:${port}` });
    // Only a proxy is asked for a whole URL.
    expect(requests.filter(({ url }) => url.startsWith(mirror))).toHaveLength(8);
  });

  test("are refused, and not kept, when their hash is another", async () => {
    const { stdout, cache } = await fetchWith(`http://127.0.0.1:${port}/tampered`);
    expect([stdout, readdirSync(cache)]).toEqual([expect.stringContaining("is not the file that Maven Central"), []]);
  });
});

test("Python 3.8 is found in a conda environment, and its absence is told, with no other version used", async () => {
  const { python } = await ensureClusterSpark();
  const conda = { ".conda/environments.txt": `${join(python.executable, "../..")}\n` };
  expect((await inNewHome(conda, {}, "python", 'findPython("3.8")')).stdout).toContain("version: '3.8'");
  expect((await inNewHome(conda, {}, "python", 'findPython("3.9")')).stdout).toMatch(
    /^Python 3.9 is not on this machine.*pyenv install 3.9/,
  );
});
