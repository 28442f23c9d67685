import { isContractUrl } from "../contract/fetch.js";
import { RinseError } from "../errors.js";
import { ConfigurationError, type Problem } from "../mapping/files/problems.js";
import { secretsInUrls } from "../mapping/secrets.js";
import { HIDDEN, Scrubber } from "./scrubber.js";
import { writtenSecrets } from "./written-secrets.js";

/** A contract's imports and addresses may carry keys that no setting names. */
export function scrubMessage(message: string, scrubber: Scrubber): string {
  return scrubber.with(secretsInUrls(message)).text(message);
}

/** The problem as it may be shown, with its line. */
export function scrubProblem({ source, ...problem }: Problem, scrubber: Scrubber): Problem {
  const lines = source?.().split("\n", problem.line);
  const written = lines ? writtenSecrets(lines) : [];
  // YAML takes an unquoted secret apart, and a message may repeat one part, or the start of a long one.
  const parts = written.flatMap((secret) => secret.replace(/\s#.*/, "").match(/[^\s,{}[\]"'*&!|>]{4,}/g) ?? []);
  const message = written.length > 0 ? problem.message.replace(/"[^"]*…"/g, HIDDEN) : problem.message;
  const line = lines?.at(-1);
  return {
    ...problem,
    file: isContractUrl(problem.file) ? scrubMessage(problem.file, scrubber) : problem.file,
    message: scrubMessage(message, scrubber.with([...written, ...parts])),
    excerpt: line === undefined ? problem.excerpt : scrubber.text(masked(line, written)),
  };
}

/** Replaces each character of a secret with a star, so that column numbers stay right. */
function masked(line: string, secrets: readonly string[]): string {
  return secrets
    .toSorted((a, b) => b.length - a.length)
    .reduce((text, secret) => new Scrubber([secret], "*".repeat(secret.length)).text(text), line);
}

/** An error from loading, as it may be shown. */
export function scrubError(error: RinseError, scrubber: Scrubber): RinseError {
  return error instanceof ConfigurationError
    ? new ConfigurationError(error.problems.map((problem) => scrubProblem(problem, scrubber)))
    : new RinseError(error.kind, scrubMessage(error.message, scrubber));
}
