import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist"] },
  js.configs.recommended,
  { files: ["page/*"], languageOptions: { globals: globals.browser } },
  { files: ["test/*"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
