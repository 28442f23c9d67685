import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const pending = [];

/** Runs when the current test ends, latest first. */
export function afterTest(cleanUp) {
  pending.push(cleanUp);
}

export const mochaHooks = {
  async afterEach() {
    while (pending.length > 0) await pending.pop()();
  },
};

/** Sets up once for the tests of a suite, and cleans up after the last. The result gets the members that `setUp` gives. */
export function beforeAll(setUp) {
  const shared = {};
  let own;
  before(async () => {
    try {
      Object.assign(shared, await setUp());
    } finally {
      own = pending.splice(0);
    }
  });
  after(() => (pending.push(...own), mochaHooks.afterEach()));
  return shared;
}

/** Sets variables that are not otherwise set, until the test ends. */
export function setEnvironment(variables) {
  Object.assign(process.env, variables);
  afterTest(() => Object.keys(variables).forEach((name) => delete process.env[name]));
}

/** A folder with these files, until the test ends. An object is written as JSON, which is also YAML. */
export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "rinse-test-"));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === "string" || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}
