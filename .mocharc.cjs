module.exports = {
  timeout: 60_000,
  require: "test/support/cleanup.js",
  // With --parallel. Mocha's default leaves a core free, which is half of a small machine.
  jobs: require("node:os").availableParallelism(),
};
