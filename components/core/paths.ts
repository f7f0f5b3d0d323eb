// Paths in a storage account, written as "container/folder".

/** A name that follows `CONTAINER_NAME_HINT`, or one of the special containers `$root` and `$web`. */
export const CONTAINER_NAME = /^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$|^\$(root|web)$/;
export const CONTAINER_NAME_HINT = "A container's name has 3 to 63 lower-case letters, digits and single hyphens.";

/** Splits a job's `rootPath` into its container and its folder. The folder may be empty. */
export function splitRootPath(root: string): { container: string; folder: string } {
  const [container, ...folders] = root.split("/");
  return { container, folder: folders.join("/") };
}

/** Joins the parts of a path in storage, leaving out empty ones. */
export function joinPath(...parts: string[]): string {
  return parts.filter(Boolean).join("/");
}

/** With `keepReleases`, a job's root path ends in the hash of its files and some random text. */
export const RELEASE_HASH_LENGTH = 12;
export const RELEASE_FOLDER = new RegExp(`(?<=^|/)[\\da-f]{${RELEASE_HASH_LENGTH}}-[a-z\\d]+$`);
