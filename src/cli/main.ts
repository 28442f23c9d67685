#!/usr/bin/env node
import { run } from "./program.js";

// A reader such as `head` may leave early.
process.stdout.on("error", () => {});

await run(process.argv.slice(2));
