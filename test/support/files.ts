import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { ZipFile } from "yazl";

export type Tree = Record<string, string | Buffer>;

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "spark-pipeline-test-")));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A new folder with these files in it. */
export function folder(tree: Tree = {}) {
  return write(mkdtempSync(join(scratch, "f")), tree);
}

export function write(root: string, tree: Tree) {
  for (const [name, content] of Object.entries(tree)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return root;
}

/** A zip or a jar, with the same bytes on every machine. */
export function zip(tree: Tree, forceZip64Format = false) {
  const file = new ZipFile();
  const options = {
    mtime: new Date(2020, 0, 1),
    forceDosTimestamp: true,
    compress: forceZip64Format,
    forceZip64Format,
  };
  for (const [name, content] of Object.entries(tree)) file.addBuffer(Buffer.from(content), name, options);
  file.end({ forceZip64Format, comment: "" });
  return buffer(file.outputStream);
}

/** As much of a class file as the checks read: its version, and the signature of `main`. */
export function classFile(java = 8) {
  return Buffer.concat([
    Buffer.from([0xca, 0xfe, 0xba, 0xbe, 0, 0, 0, 44 + java]),
    Buffer.from("([Ljava/lang/String;)V"),
  ]);
}
