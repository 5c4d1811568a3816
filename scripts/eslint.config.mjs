// scripts/lint copies this file to where it installs ESLint, so that the import is found.
import js from "@eslint/js";

export default [
  js.configs.recommended,
  { languageOptions: { sourceType: "script", globals: { __cms: "readonly" } } },
];
