// Tests run much code a few times each. With V8's defaults, a fifth of their CPU goes into optimising and collecting.

/** Later versions of Node refuse the first of these, and have a cheap compiler for such code. */
exports.LATE_OPTIMISING = process.versions.node.startsWith("20.")
  ? [
      "--interrupt-budget=300000",
      "--max-inlined-bytecode-size-cumulative=200",
      "--no-wasm-dynamic-tiering",
      "--no-wasm-tier-up",
    ]
  : [];

exports.FEW_COLLECTIONS = [
  "--single-threaded-gc",
  "--min-semi-space-size=32",
  "--max-semi-space-size=32",
  "--initial-old-space-size=512",
];
