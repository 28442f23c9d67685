const { FEW_COLLECTIONS, LATE_OPTIMISING } = require("./test/support/v8-flags.cjs");

module.exports = {
  timeout: 60_000,
  require: "test/support/cleanup.js",
  // With --parallel. Mocha would leave a core free, and tests also spend time waiting.
  jobs: require("node:os").availableParallelism() + 1,
  "node-option": [...LATE_OPTIMISING, ...FEW_COLLECTIONS].map((flag) => flag.slice("--".length)),
};
