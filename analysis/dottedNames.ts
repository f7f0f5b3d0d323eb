/** The top-level module of a dotted name: `a` for `a.b.c`. */
export function topLevelOf(name: string): string {
  return name.split(".")[0];
}

/** A dotted name's packages and then the name itself: `a`, `a.b` and `a.b.c` for `a.b.c`. */
export function prefixesOf(name: string): string[] {
  const parts = name.split(".");
  return parts.map((_, index) => parts.slice(0, index + 1).join("."));
}
