import { RinseError } from "../errors.js";
import { ConfigurationError, type Problem, isError, showProblem } from "../mapping/files/problems.js";
import { secretsOfUrl } from "../mapping/secrets.js";
import { scrubMessage, scrubProblem } from "../telemetry/messages.js";
import { Scrubber } from "../telemetry/scrubber.js";
import { counted } from "../text.js";

/** The secrets that this command has met. */
export let scrubber = new Scrubber();

export function beginCommand(args: readonly string[]): void {
  scrubber = new Scrubber(args.flatMap(secretsOfUrl));
}

/** For text that repeats a contract or an address. */
export const print = (text: string): void => console.log(scrubMessage(text, scrubber));
export const printError = (text: string): void => console.error(scrubMessage(text, scrubber));

export function printProblems(problems: readonly Problem[]): void {
  for (const problem of problems) console.error(showProblem(scrubProblem(problem, scrubber)));
}

/** A user's mistake gets a message. Only a fault in rinse itself gets a stack trace. */
export function reportFailure(error: unknown): void {
  if (!(error instanceof RinseError)) throw error;
  process.exitCode = 1;
  if (!(error instanceof ConfigurationError)) return printError(`rinse: ${error.message}`);
  printProblems(error.problems);
  console.error(`\n${counted(error.problems.filter(isError).length, "mistake")}.`);
}
