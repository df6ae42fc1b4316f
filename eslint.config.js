import js from "@eslint/js";
import globals from "globals";

const strict = {
  eqeqeq: "error",
  "no-eval": "error",
  "no-implied-eval": "error",
  "prefer-const": "error",
};

export default [
  { ignores: ["*", "!host", "!tests", "!eslint.config.js", "host/src/output"] },
  js.configs.recommended,
  {
    files: ["host/src/ui/page/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      ...strict,
      // tsc knows the names that the report's scripts define.
      "no-undef": "off",
      // Text enters the page only as text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
  {
    files: ["tests/ui/*.js"],
    languageOptions: { globals: { ...globals.node, document: "readonly" } },
    rules: strict,
  },
];
