// Tests run much code a few times each. With V8's defaults, a fifth of their CPU goes into optimising and collecting.

/** Later versions of Node refuse this flag, and have a cheap compiler for such code. */
exports.LATE_OPTIMISING = process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : [];

exports.FEW_COLLECTIONS = [
  "--single-threaded-gc",
  "--min-semi-space-size=32",
  "--max-semi-space-size=32",
  "--initial-old-space-size=512",
];
