import { readFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";

// Each command's module is imported only when it runs, so that --help answers at once.

const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
  version: string;
};

const TARGET = ["[target]", "a mappings folder, a mapping file, or a WSDL's path or URL (default: mappings)"] as const;
const WSDL = ["<wsdl>", "the contract's path or URL"] as const;
const CONFIG = ["--config <file>", "the gateway's settings (default: ./gateway.yaml, if it is there)"] as const;

function portNumber(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError("A port is a number from 0 to 65535.");
  return Number(text);
}

const collect = (value: string, all: string[] = []): string[] => [...all, value];

const program = new Command("rinse")
  .description("SOAP in, REST out.")
  .version(version)
  .exitOverride()
  .showHelpAfterError("(rinse --help shows the usage)");

function command(name: string, description: string, ...examples: string[]): Command {
  const lines = examples.map((example) => `  rinse ${name} ${example}`.trimEnd());
  return program
    .command(name)
    .description(description)
    .addHelpText("after", `\nExample:\n${lines.join("\n")}`);
}

command("serve", "Serve the REST API", "mappings --port 8080")
  .argument(...TARGET)
  .option(...CONFIG)
  .option("--host <host>", "the address to listen on (default: 127.0.0.1)")
  .option("--port <port>", "the port to listen on (default: 8080)", portNumber)
  .action(async (target, options) => (await import("./serve.js")).serve(target, options));

command("demo", "Start two sample SOAP services and the gateway before them", "--port 8080")
  .option("--port <port>", "the port to listen on", portNumber, 8080)
  .action(async (options) => (await import("./demo.js")).demo(options));

command(
  "init",
  "Save a contract, and write a mapping with inferred routes",
  "https://soap.example.org/Library.svc?wsdl",
)
  .argument(...WSDL)
  .option("--out <dir>", "where to put wsdl/ and mappings/ (default: here)")
  .option("--refine", "also take on credentials, logins and error blocks, and infer cleaner routes")
  .option("--force", "overwrite files that are there")
  .option("--user <user[:password]>", "sign in to fetch the contract; the password may be in RINSE_PASSWORD")
  .action(async (wsdl, options) => (await import("./init.js")).init(wsdl, options));

command("check", "Report every mistake in the mappings and in gateway.yaml", "mappings")
  .argument(...TARGET)
  .option(...CONFIG)
  .option("--live", "also compare each contract with the running service's")
  .action(async (target, options) => (await import("./check.js")).check(target, options));

command(
  "call",
  "Run one request, and show its SOAP",
  '"GET /books/1"',
  `"POST /books" --data '{"title":"Emma"}' --dry-run`,
  '"GET /books/1" --save "finds a book"',
)
  .argument("<request>", "a method and a path, with its query")
  .option("--mappings <dir>", "a mappings folder, a mapping file or a WSDL (default: mappings)")
  .option(...CONFIG)
  .option("--data <json>", "the body, or @FILE to read it from a file")
  .option("--header <line>", 'a header, as "Name: value"; it may be repeated', collect)
  .addOption(new Option("--dry-run", "print the SOAP request, and send nothing").conflicts("save"))
  .option("--save <name>", "add the call to its route's examples, with a recording of the SOAP")
  .action(async (request, options) => (await import("./call/index.js")).call(request, options));

command("routes", "Print the route table", "mappings")
  .argument(...TARGET)
  .option(...CONFIG)
  .action(async (target, options) => (await import("./routes.js")).routes(target, options));

command("openapi", "Print the OpenAPI document", "mappings > openapi.json")
  .argument(...TARGET)
  .option(...CONFIG)
  .action(async (target, options) => (await import("./openapi.js")).openapi(target, options));

command(
  "mock",
  "Answer every operation of a contract with sample data",
  "wsdl/library.wsdl --port 8081",
  "wsdl/library.wsdl --fault GetBook=NotFoundFault",
)
  .argument(...WSDL)
  .option("--port <port>", "the port to listen on", portNumber, 8081)
  .option("--fault <operation[=detail]>", "answer this operation with a fault; it may be repeated", collect)
  .action(async (wsdl, options) => (await import("./mock.js")).mock(wsdl, options));

command(
  "diff",
  "Show what changed between two contracts, and what that breaks",
  "old.wsdl new.wsdl --mappings mappings",
)
  .argument("<old>", "the old contract's path or URL")
  .argument("<new>", "the new one's")
  .option("--mappings <dir>", "name the routes that each change touches")
  .action(async (old, next, options) => (await import("./diff.js")).diff(old, next, options));

command("hash", "Read a password or an API key, and print its hash for gateway.yaml", "", "--key < key.txt")
  .option("--key", "hash an API key (SHA-256), not a password (scrypt)")
  .action(async (options) => (await import("./hash.js")).hash(options));

program.addHelpText("after", "\nExample:\n  rinse demo");
program.hook("preAction", async () => (await import("./report.js")).beginCommand(program.args));

/** Runs the command that these arguments name, and sets the process's exit code. */
export async function run(args: readonly string[]): Promise<void> {
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else (await import("./report.js")).reportFailure(error);
  }
}
