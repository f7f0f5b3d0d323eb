// The README's picture of a caught mistake. Its text is the tutorial's, which a test compares with the real output.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../sandbox/root";

const COLUMNS = 88;
const CHARACTER_WIDTH = 8.5;
const LINE_HEIGHT = 22;
const MARGIN = 20;
/** Up to a line's length of text, which ends at a space. */
const WRAPPED_LINE = new RegExp(`\\S.{0,${COLUMNS - 1}}(?= |$)`, "gm");
const CONSOLE_BLOCK = /```console\n(.*?)\n```/gs;

export function mistakePicture(): string {
  const tutorial = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");
  const blocks = [...tutorial.matchAll(CONSOLE_BLOCK)].map(([, text]) => text);
  const output = blocks.find((text) => text.includes("warning:"));
  if (!output) throw new Error("The tutorial shows no warning to make a picture of.");

  const lines = output.match(WRAPPED_LINE) ?? [];
  const texts = lines.map((line, index) => {
    const escaped = line.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const coloured = escaped.replace(/^warning:/, '<tspan fill="#e3b341">$&</tspan>');
    return `  <text x="${MARGIN}" y="${MARGIN + (index + 0.7) * LINE_HEIGHT}">${coloured}</text>`;
  });
  const size = `width="${COLUMNS * CHARACTER_WIDTH + 2 * MARGIN}" height="${lines.length * LINE_HEIGHT + 2 * MARGIN}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="monospace" font-size="14" fill="#e6edf3">`,
    `  <rect ${size} rx="8" fill="#0d1117"/>`,
    ...texts,
    "</svg>\n",
  ].join("\n");
}
