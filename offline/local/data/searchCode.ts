import { readFileSync, statSync } from "node:fs";
import { members } from "../../../bundle";
import { ifReadable } from "../../../support/errors";

/** A larger file holds libraries or data. */
const MAX_SEARCHED_BYTES = 8 * 1024 * 1024;

/** The text of each of these files that has one of the words. Each member of a zip counts as a file. */
export function textsContaining(files: string[], words: string[]): string[] {
  return files
    .filter((file) => statSync(file).size <= MAX_SEARCHED_BYTES)
    .flatMap((file) => ifReadable(() => [...members(file)].map((member) => member.read())) ?? [readFileSync(file)])
    .filter((content) => words.some((word) => content.includes(word)))
    .map((content) => content.toString("latin1"));
}
