import js from "@eslint/js";

const asText = "Set text, not markup: it may come from the user's file.";

export default [
  js.configs.recommended,
  {
    rules: {
      // TypeScript knows the browser's names.
      "no-undef": "off",
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "max-len": ["error", { code: 120 }],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: asText })),
      ],
    },
  },
];
