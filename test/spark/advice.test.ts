// Each kind of advice about a path is followed to the letter. The job then has no warning, and runs on YARN.
import { jobUri, storageUri } from "spark-pipeline";
import { ensureClusterSpark } from "../../offline/local/install";
import { YarnRunner } from "../../offline/local/yarn/runner";
import { buildJars } from "../../sandbox/jars";
import { folder, SESSION, wheel, write } from "../support/files";
import { deploy, disposable, withJob } from "../support/mocks";
import { runArgs } from "../support/run";

const yarn = new YarnRunner();
afterAll(() => yarn.close());

const HEAD = `import os, pkgutil, sys; from pathlib import Path; from pyspark import SparkFiles\n${SESSION}`;

test("a Python job", async () => {
  const shop = await wheel("shop", "1", {
    "shop/rate.txt": "wheel",
    "shop/rates.py": "from pathlib import Path\nRATE = (Path(__file__).parent / 'rate.txt').read_text()",
  });
  const [wheelName] = Object.keys(shop);
  const path = folder({
    "conf/app.json": "file",
    "templates/mail.txt": "folder",
    "files/note.txt": "note",
    "data/in/a.csv": "spark",
    "etl/__init__.py": "",
    "etl/q.sql": "zip",
    "etl/sql.py": "from pathlib import Path\nSQL = (Path(__file__).parent / 'q.sql').read_text()",
    [`dist/${wheelName}`]: shop[wheelName],
    "main.py": `${HEAD}import etl.sql, shop.rates
print(open("conf/app.json").read())
print(os.listdir("templates"))
print(open(SparkFiles.get("note.txt")).read())
print(spark.read.csv("data/in").first()[0])
print(spark.read.csv("/Users/ann/in.csv").first()[0])
`,
  });
  const { warnings } = await deploy(withJob({ path, pyFiles: [`dist/${wheelName}`] }));
  const advice = [
    `Add "conf/app.json" to the job's files, and open "app.json".`,
    `Add "templates" to the job's files. Its files are then in the working directory itself, beside Spark's own: use "." for the folder.`,
    "Open the file by its bare name.",
    `Pass jobUri("data/in") as an argument.`,
    "or in storage and pass its storageUri() as an argument.",
    `Use pkgutil.get_data(__name__, "q.sql").`,
    "Ship the wheel in python.requirements instead",
  ];
  expect(warnings.map((warning) => advice.find((text) => warning.includes(text)) ?? warning).sort()).toEqual(
    advice.sort(),
  );

  write(path, {
    "etl/sql.py": `import pkgutil\nSQL = pkgutil.get_data(__name__, "q.sql").decode()`,
    "main.py": `${HEAD}import etl.sql, shop.rates
print(open("app.json").read())
print(open(os.path.join(".", "mail.txt")).read())
print(open("note.txt").read())
print(spark.read.csv(sys.argv[1]).first()[0])
print(spark.read.csv(sys.argv[2]).first()[0])
print(etl.sql.SQL, shop.rates.RATE)
`,
  });
  const followed = {
    path,
    files: ["conf/app.json", "templates"],
    arguments: [jobUri("data/in"), storageUri("data/in.csv")],
    python: { requirements: [`./dist/${wheelName}`] },
  };
  expect(
    await runArgs(withJob(followed, { storage: disposable }), yarn, { data: folder({ "data/in.csv": "stored" }) }),
  ).toMatchObject({
    warnings: [],
    errors: [],
    output: ["file", "folder", "note", "spark", "stored", "zip wheel"],
  });
});

test("a JVM job", async () => {
  const job = async (body: string, more = {}) => {
    const path = folder({
      "src/main/app/Main.java": `package app; import org.apache.spark.sql.SparkSession;
        public class Main { public static void main(String[] a) { SparkSession.Builder b = SparkSession.builder(); ${body} } }`,
    });
    await buildJars(path, await ensureClusterSpark());
    return withJob(
      { path, exclude: ["src/"], entryFilePath: "main.jar", className: "app.Main", ...more },
      { storage: disposable },
    );
  };
  const { warnings } = await deploy(
    await job(`b.master("local[*]").getOrCreate().read().csv("hdfs://namenode:9000/in.csv");`),
  );
  expect(warnings).toEqual([
    expect.stringMatching(/sets a "local" master.*Remove that/),
    expect.stringMatching(/hdfs:\/\/namenode.*Take the path from an argument, and pass a storageUri\(\)/),
  ]);

  // A master under a condition, and a word that only looks like one, are left alone.
  const followed = await job(
    `if (a.length == 0) b.master("local[*]");
    System.out.println(b.appName("local").getOrCreate().read().csv(a[0]).first().getString(0));`,
    { arguments: [storageUri("data/in.csv")] },
  );
  expect(await runArgs(followed, yarn, { data: folder({ "data/in.csv": "stored" }) })).toMatchObject({
    warnings: [],
    errors: [],
    output: ["stored"],
  });
});
