import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import { LAYERS } from "./tools/layers.js";

const importsPointUp = LAYERS.slice(0, -1).map((layer, index) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${LAYERS.slice(index + 1).join("|")})/`,
            message: "Imports point up the list of layers.",
          },
        ],
      },
    ],
  },
}));

export default typescript.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["test/**"], languageOptions: { globals: globals.mocha } },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",

      "max-lines-per-function": ["error", { max: 50, skipBlankLines: true, skipComments: true }],
    },
  },
  {
    files: ["src/**/*.ts"],
    // These fail as a socket does. Only their transport knows whether the request had left, which decides the error's kind.
    ignores: ["src/backend/tcp/connection.ts", "src/backend/windows/{negotiate-stream,ntlm/*}.ts"],
    rules: {
      "no-nested-ternary": "error",
      "no-restricted-syntax": [
        "error",
        {
          selector: "ThrowStatement > NewExpression[callee.name=/^(Type|Range|Syntax)?Error$/]",
          message: "Throw a RinseError.",
        },
      ],
    },
  },
  {
    // The pages' scripts bring the DOM's types to the whole program, so the compiler would let these pass.
    files: ["src/**/*.ts"],
    ignores: ["src/**/browser/*.ts"],
    rules: {
      "no-restricted-globals": ["error", ...Object.keys(globals.browser).filter((name) => !(name in globals.node))],
    },
  },
  ...importsPointUp,
);
