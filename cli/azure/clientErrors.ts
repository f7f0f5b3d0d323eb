// The errors that Microsoft's clients throw.
import type { PipelinePolicy, RestError } from "@azure/core-rest-pipeline";
import { UserError } from "../../support/errors";

/** The names of the errors that `@azure/identity` throws, such as `CredentialUnavailableError`. */
const SIGN_IN_ERROR_NAME = /Credential|Authentication/;

/** The clients take a web page with the status 200 for an empty answer: no runs, or no policy that objects. */
export const REFUSE_WEB_PAGES: PipelinePolicy = {
  name: "refuseWebPages",
  async sendRequest(request, next) {
    const response = await next(request);
    const isPage = response.headers.get("content-type")?.includes("html") || /^\s*</.test(response.bodyAsText ?? "");
    if (response.status >= 300 || !isPage) return response;
    throw new Error(
      "The answer is a web page, and so not Azure's. A proxy or a network's sign-in page may be in the way.",
    );
  },
};

/** Whether the client failed to get a token. */
export function isSignInError({ name }: Error): boolean {
  return SIGN_IN_ERROR_NAME.test(name);
}

export function isNotFound(error: unknown): boolean {
  return (error as RestError).statusCode === 404;
}

/** A `catch` handler that rethrows a client's error as one for the user. `task` completes "Cannot …". */
export function rethrowAsUserError(task: string): (error: unknown) => never {
  return (error) => {
    const restError = error as RestError;
    const needsSignIn = restError.statusCode === 401 || isSignInError(restError);
    const fix = needsSignIn ? " Sign in with az login." : "";
    throw new UserError(`Cannot ${task}: ${firstLine(restError.message)}${fix}`);
  };
}

/** The first line of an error's message. Azure's messages can go on for many lines. */
export function firstLine(message: string): string {
  return message.split("\n")[0];
}
