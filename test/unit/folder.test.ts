import { linkSync, mkdirSync, symlinkSync, truncateSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { jobUri } from "spark-pipeline";
import { TOKENS } from "../../offline/azure/answers";
import { folder, SESSION, type Tree, zip } from "../support/files";
import {
  attempt,
  deploy,
  deployQuietly,
  disposable,
  expectProblem,
  expectWarning,
  SEED,
  withArgs,
  withJob,
} from "../support/mocks";

const MAIN = { "main.py": SESSION };
const ZIP = "pyFiles/job-modules.zip";
const job = (tree: Tree, more = {}) => withJob({ path: folder({ ...MAIN, ...tree }), ...more });
const empty = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, name.endsWith(".py") ? SESSION : ""]));

describe("path and entry", () => {
  test("a path that is missing, a file or empty is refused, with where it leads", async () => {
    await expectProblem(
      withJob({ path: "no/such" }),
      new RegExp(`"no/such" does not exist. It resolves to ${join(process.cwd(), "no/such")}`),
    );
    await expectProblem(withJob({ path: join(folder(MAIN), "main.py") }), /is a file, \/.*main.py/);
    await expectProblem(withJob({ path: folder({ ".gitkeep": "" }) }), /has no files to upload. It resolves to \//);
  });

  test.each([
    [{ entryFilePath: "Main.py" }, /case-sensitive on Azure: did you mean "main.py"/],
    [{ entryFilePath: "etl.py" }, /Did you mean "src\/etl.py"/],
    [{ exclude: ["main.*"] }, /"main.py" is excluded/],
    [{ entryFilePath: "src/etl.py", exclude: ["src/"] }, /is excluded.*"!\/src\/"/],
    [{ entryFilePath: "../main.py" }, /is outside the job folder/],
    [{ entryFilePath: "/main.py" }, /is absolute/],
    [{ entryFilePath: "C:\\job\\main.py" }, /is absolute/],
    [{ entryFilePath: "run.sh" }, /not a .py, .jar or .sql file/],
    [{ jars: ["lib/none.jar"] }, /^jobs.etl.jars\[0\]: "lib\/none.jar" does not exist. It resolves to \//],
  ])("%j is refused", (more, pattern) => expectProblem(job(empty("src/etl.py", "run.sh"), more), pattern));

  test("an entry typed on Windows works", async () => {
    const { job: activity, blobs } = await deployQuietly(
      withJob({ path: folder(empty("src/main.py")), entryFilePath: "./src\\main.py" }),
    );
    expect([activity.entryFilePath, ...blobs]).toEqual(["src/main.py", "src/main.py"]);
  });

  test("an entry saved as UTF-16 is refused", () =>
    expectProblem(job({ "main.py": Buffer.from("\ufeffprint(1)", "utf16le") }), /UTF-16. Save it as UTF-8/));

  test("className with a Python entry causes a warning", () =>
    expectWarning(job({}, { className: "a.Main" }), /has no effect on a Python entry/));
});

describe("layout", () => {
  test("modules and packages go in one zip, and the rest in place", async () => {
    const tree = empty(
      "util.py",
      "pkg/__init__.py",
      "pkg/q.sql",
      "bare/deep/mod.py",
      "pyFiles/lib/__init__.py",
      "pyFiles/direct.py",
      "README.md",
      "files/conf/app.json",
    );
    const { blobs, modules } = await deployQuietly(job(tree));
    expect(blobs).toEqual(["README.md", "files/app.json", "main.py", "pyFiles/direct.py", ZIP]);
    expect(modules).toEqual([
      "bare/",
      "bare/deep/",
      "bare/deep/mod.py",
      "lib/__init__.py",
      "pkg/__init__.py",
      "pkg/q.sql",
      "util.py",
    ]);
  });

  test.each([
    [
      "siblings of a nested entry",
      "jobs/etl.py",
      ["jobs/util.py", "common/__init__.py"],
      ["common/__init__.py", "jobs/", "jobs/util.py", "util.py"],
    ],
    ["a src layout", "main.py", ["src/app/__init__.py"], ["app/__init__.py", "src/", "src/app/__init__.py"]],
    [
      "an entry in a package, whose logging.py must not hide Python's",
      "app/__main__.py",
      ["app/__init__.py", "app/logging.py"],
      ["app/__init__.py", "app/logging.py"],
    ],
    ["a package called log", "main.py", ["log/__init__.py"], ["log/__init__.py"]],
  ])("%s", async (_, entryFilePath, others, expected) => {
    expect(
      (await deployQuietly(withJob({ path: folder(empty(entryFilePath, ...others)), entryFilePath }))).modules,
    ).toEqual(expected);
  });

  test("the entry is in the zip only when other code imports it", async () => {
    expect((await deploy(job({ "util.py": "from main import x", "b.py": "" }))).modules).toContain("main.py");
    expect(
      (await deploy(job({ "util.py": "from b import main", "tests/test_a.py": "import main" }))).modules,
    ).not.toContain("main.py");
  });

  test("extra paths are placed in their folders, from anywhere", async () => {
    const tree = {
      ...empty("job/main.py", "job/app.conf", "common/__init__.py"),
      "lib/a.jar": await zip(empty("a")),
      "wheels/w.whl": await zip(empty("w.py")),
      "env.zip": await zip(empty("e")),
    };
    const extras = {
      jars: ["../lib"],
      pyFiles: ["..\\common", "../wheels"],
      files: ["app.conf"],
      archives: ["../env.zip"],
    };
    const { blobs, modules } = await deployQuietly(withJob({ path: join(folder(tree), "job"), ...extras }));
    expect(blobs).toEqual(["archives/env.zip", "files/app.conf", "jars/a.jar", "main.py", ZIP, "pyFiles/w.whl"]);
    expect(modules).toEqual(["common/__init__.py"]);
  });

  test("a folder in another case gets the right spelling, unless both exist", async () => {
    expect((await deployQuietly(job({ "pyfiles/a.py": "", "Jars/a.jar": await zip(empty("a")) }))).blobs).toEqual([
      "jars/a.jar",
      "main.py",
      "pyFiles/a.py",
    ]);
    await expectProblem(job(empty("pyfiles/a.py", "pyFiles/b.py")), /has both "pyFiles\/" and "pyfiles\/"/);
  });

  test("two files of one base name, or two packages of one name, are refused", async () => {
    await expectProblem(
      job(empty("files/a/conf.json", "files/b/conf.json")),
      /"files\/a\/conf.json" and "files\/b\/conf.json", but YARN keeps one/,
    );
    await expectProblem(
      job({ "files/x.jar": await zip(empty("a")), "jars/x.jar": await zip(empty("b")) }),
      /YARN keeps one/,
    );
    await expectProblem(job(empty("pyFiles/main.py")), /YARN keeps one/);
    await expectProblem(job(empty("pkg/__init__.py", "pyFiles/pkg/__init__.py")), /Python can import only one/);
  });

  test("jobUri() points at the blob that a file becomes", async () => {
    const {
      job: activity,
      blobs,
      all,
    } = await deployQuietly(
      job(empty("files/conf/a.json", "pkg/m.py", "pkg/q.sql"), {
        arguments: [jobUri("files/conf/a.json"), jobUri("./pkg/q.sql")],
      }),
    );
    const root = `wasbs://${all(TOKENS.container)[0].containerName}@${all(TOKENS.account)[0].accountName}.blob.core.windows.net/sales/etl`;
    expect(activity.arguments).toEqual([`${root}/files/a.json`, `${root}/pkg/q.sql`]);
    expect(blobs).toContain("pkg/q.sql");
    await expectWarning(
      { ...job(empty("in.txt"), { arguments: [jobUri("inn.txt")] }), storage: disposable },
      /does not upload.*Did you mean "in.txt"/,
    );
  });
});

describe("exclusions", () => {
  test("litter is left out, but not a package's own logs or env", async () => {
    const litter = empty(
      ".git/HEAD",
      "pkg/__pycache__/a.pyc",
      ".venv/a.py",
      "any/pyvenv.cfg",
      "any/lib/a.py",
      ".DS_Store",
      "Thumbs.db",
      "jars/.gitkeep",
      ".env",
      ".env.prod",
      "logs/run.log",
      "target/scala-2.12/classes/A.class",
    );
    const { blobs, modules } = await expectWarning(
      job({ ...litter, ...empty("pkg/logs/a.py", "pkg/env/a.py", "built.txt"), ".gitignore": "built.txt" }),
      /has "built.txt", which Git ignores/,
    );
    expect(blobs).toEqual(["built.txt", "main.py", ZIP]);
    expect(modules.filter((name) => !name.endsWith("/"))).toEqual(["pkg/env/a.py", "pkg/logs/a.py"]);
  });

  test("exclude is in .gitignore syntax, and can bring a default back", async () => {
    const { blobs } = await deployQuietly(
      job(empty("docs/a.md", "b.md", "keep.md", "files/.env"), {
        exclude: ["docs/", "*.md", "!keep.md", "!.env", "__pycache__"],
      }),
    );
    expect(blobs).toEqual(["files/.env", "keep.md", "main.py"]);
  });

  test("a pattern that matches nothing causes a warning", () =>
    expectWarning(job({}, { exclude: ["test/"] }), /^jobs.etl.exclude\[0\]: "test\/" matches nothing/));
});

describe("names of files", () => {
  test.each(["a#b.txt", "a?.txt", "100%.txt", "a\\b.txt"])(
    "%s is refused as a blob, and works in the zip",
    async (name) => {
      await expectProblem(job(empty(name)), /A blob's name cannot hold/);
      expect((await deployQuietly(job(empty("pkg/__init__.py", `pkg/${name}`)))).modules).toContain(`pkg/${name}`);
    },
  );

  test("in a dependency a comma is refused, and a space causes a warning", async () => {
    await expectProblem(job(empty("files/a,b.txt")), /splits its lists at commas/);
    await expectWarning(job(empty("files/a b.txt")), /a name with a space/);
    await deployQuietly(job(empty("docs/a, b.txt")));
  });

  test.each(["NFC", "NFD"])("accents in %s give the composed name", async (form) => {
    const entryFilePath = "données.py".normalize(form);
    const { blobs, job: activity } = await deployQuietly(
      withJob({ path: folder(empty(entryFilePath, "files/한글.txt".normalize(form))), entryFilePath }),
    );
    expect([activity.entryFilePath, ...blobs]).toEqual(["données.py", "données.py", "files/한글.txt"]);
  });
});

describe("links", () => {
  function linked(links: Record<string, string>) {
    const path = folder({ ...MAIN, "real/a.txt": "" });
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(path, name));
    return withJob({ path });
  }
  test("are followed", async () =>
    expect((await deployQuietly(linked({ "b.txt": "real/a.txt", copy: "real" }))).blobs).toEqual([
      "b.txt",
      "copy/a.txt",
      "main.py",
      "real/a.txt",
    ]));
  test("one that dangles is refused", () =>
    expectProblem(linked({ gone: "nowhere" }), /"gone", which is a link that leads nowhere/));
  test("unless it is excluded", () => deployQuietly(linked({ ".#main.py": "lock" })));
  test("a loop is refused", () => expectProblem(linked({ "real/up": ".." }), /"real\/up", which makes a loop/));
  test("one that leaves the folder causes a warning", () => {
    const outside = folder(empty("x.txt"));
    return expectWarning(linked({ out: outside }), new RegExp(`leads out of the folder.*${outside}`));
  });
});

describe("contents", () => {
  const LFS = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n";

  test("a file that is not what its name says is refused, with the cause", async () => {
    const [whole, gzip] = [
      await zip({ a: "x".repeat(500) }),
      gzipSync(JSON.stringify(Array.from({ length: 999 }, (_, n) => n))),
    ];
    await expectProblem(job({ "jars/a.jar": LFS }), /"jars\/a.jar", which is a Git LFS pointer/);
    await expectProblem(job({ "archives/a.tgz": LFS }), /Git LFS pointer/);
    await expectProblem(job({ "jars/a.jar": whole.subarray(0, 300) }), /is cut off/);
    await expectProblem(job({ "pyFiles/a.whl": "<html>" }), /is not a zip file/);
    await expectProblem(job({ "archives/a.zip": "" }), /is empty/);
    await expectProblem(job({ "archives/a.tar.gz": gzip.subarray(0, 300) }), /is cut off/);
    await expectProblem(job({ "archives/a.tar": "x".repeat(700) }), /is not a tar file/);
    await deployQuietly(
      job({ "archives/a.tar.gz": gzip, "jars/script.jar": Buffer.concat([Buffer.from("#!/bin/sh\n"), whole]) }),
    );
  });

  test("native code in a Python zip causes a warning", async () => {
    await expectWarning(
      job({ "pyFiles/np.whl": await zip(empty("np/core.cpython-38.so")) }),
      /native code, "np\/core.cpython-38.so" in "pyFiles\/np.whl"/,
    );
    await expectWarning(job(empty("pkg/__init__.py", "pkg/fast.pyd")), /native code, "pkg\/fast.pyd"/);
  });

  test("a library beside the entry is uploaded, with a warning", async () => {
    expect(
      (
        await expectWarning(
          job({ "jdbc.jar": await zip(empty("a/B.class")) }),
          /"jdbc.jar", which is uploaded but not on the classpath/,
        )
      ).blobs,
    ).toContain("jdbc.jar");
    await expectWarning(job({ "deps.zip": await zip(empty("a.py")) }), /not on the Python path/);
    await deployQuietly(job({ "data.zip": await zip(empty("a.csv")) }));
  });
});

describe("limits", () => {
  test("over 200 blobs cause a warning that names the largest folder", () =>
    expectWarning(
      job(empty(...Array.from({ length: 200 }, (_, n) => `data/${n}.csv`))),
      /makes 201 blobs.*"data\/", with 200/,
    ));

  test("a file over 2 GiB is refused", () => {
    const args = job({ "big.bin": "" });
    truncateSync(join(args.jobs.etl.path, "big.bin"), 2 * 1024 ** 3 + 1);
    return expectProblem(args, /"big.bin", which is over the limit of 2 GiB/);
  });

  test("over 100,000 files are refused, and nothing else is said", async () => {
    const [path, many] = [folder(MAIN), folder(empty("0"))];
    for (let n = 1; n < 400; n++) linkSync(join(many, "0"), join(many, `${n}`));
    mkdirSync(join(path, "links"));
    for (let n = 0; n < 260; n++) symlinkSync(many, join(path, "links", `${n}`));
    expect(await attempt(withJob({ path }))).toMatchObject({
      problems: [expect.stringMatching(/more than 100,000 files/)],
      warnings: [],
    });
  });
});

describe("rootPath", () => {
  test.each([
    ["adfspark\\pyFiles", "adfspark/pyFiles"],
    ["/jobs/a/", "jobs/a"],
    ["jobs", "jobs"],
  ])("%s is %s, and a new account gets its container", async (rootPath, sent) => {
    const { job: activity, all } = await deployQuietly(withJob({ rootPath }));
    const [{ containerName, blobName }] = all(TOKENS.blob);
    expect([activity.rootPath, `${containerName}/${blobName}`]).toEqual([sent, `${sent}/main.py`]);
    expect(all(TOKENS.container)).toMatchObject([{ containerName }]);
  });

  test.each([
    ["wasbs://jobs@acct.blob.core.windows.net/a", /is a URI.*"jobs\/a"/],
    ["https://acct.blob.core.windows.net/jobs/a?sig=abc", /sig=\[secret\]" is a URI.*"jobs\/a"\.$/],
    ["MyJobs/a", /Did you mean "myjobs\/a"/],
    ["ab", /3 to 63 lower-case/],
  ])("%s is refused", (rootPath, pattern) => expectProblem(withJob({ rootPath }), pattern));

  test("two jobs share one only with the same content", async () => {
    const path = folder(empty("a.py", "b.py", "util.py"));
    const sharing = (other) =>
      withArgs({
        jobs: {
          a: { path, rootPath: "jobs/x", entryFilePath: "a.py" },
          b: { path: other, rootPath: "/jobs/x/", entryFilePath: "b.py" },
        },
      });
    expect((await deployQuietly(sharing(path))).blobs).toEqual(["a.py", "b.py", ZIP]);
    await expectProblem(
      sharing(folder(empty("b.py"))),
      /^jobs.b.rootPath: .* is also jobs.a.rootPath, with other files/,
    );
  });
});

test("the checkout's path, the files' times and the directory's order change nothing", async () => {
  const names = [
    "main.py",
    "a.py",
    "B.py",
    "pkg/__init__.py",
    "pkg/z.sql",
    "ns/x.py",
    "files/c.txt",
    "files/d/e.txt",
    "é.md",
    "src/lib/__init__.py",
  ];
  async function deployed(order: string[], time: number) {
    const path = folder(Object.fromEntries(order.map((name) => [name, `# ${name}`])));
    for (const name of order) utimesSync(join(path, name), time, time);
    const fs = jest.requireActual("node:fs");
    const { readdirSync } = fs;
    const rank = (entry) => order.findIndex((name) => name.split("/").includes(entry.name));
    const listing = jest
      .spyOn(fs, "readdirSync")
      .mockImplementation((...args) => readdirSync(...args).sort((a, b) => rank(a) - rank(b)));
    const { resources, modules, pipeline } = await deploy(withJob({ path }, { keepReleases: true })).finally(() =>
      listing.mockRestore(),
    );
    return { names: resources.map(({ name }) => name).sort(), modules, pipeline };
  }
  const first = await deployed(names, 0);
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(names, { minLength: names.length }), fc.nat(2e9), async (order, time) => {
      expect(await deployed(order, time)).toEqual(first);
    }),
    { ...SEED, numRuns: 8 },
  );
});
