module.exports = {
  timeout: 60_000,
  require: "test/support/cleanup.js",
  // With --parallel. Mocha would leave a core free, and tests also spend time waiting.
  jobs: require("node:os").availableParallelism() + 1,
};
