import js from "@eslint/js";
import globals from "globals";

// Some functions are sent to the page, and run there.
export default [
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
