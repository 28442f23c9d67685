const { FEW_COLLECTIONS, LATE_OPTIMISING } = require("./test/support/v8-flags.cjs");

// The workers of --parallel are started with these. As `node-option` they would cost one more process.
process.execArgv.push(...LATE_OPTIMISING, ...FEW_COLLECTIONS);

module.exports = {
  timeout: 60_000,
  require: "test/support/cleanup.js",
  // With --parallel. Mocha would leave a core free, and tests also spend time waiting.
  jobs: require("node:os").availableParallelism() + 1,
};
