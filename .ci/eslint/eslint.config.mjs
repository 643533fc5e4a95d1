import js from "@eslint/js";
import globals from "globals";

// These are older than the linter. It only checks that they import every name that they use.
const OLDER = [
  "book/_static/book.js",
  "cpmlib/browser/{arithmetic,checks,engine,page,rules,syntax,translate}.js",
  "cpmlib/show/_viewer/js/{chart,controls,crowd,drawing,editor,link,live,persistence}.js",
  "cpmlib/show/_viewer/js/{player,rerun,scene,summaries,terrain,viewer}.js",
];

export default [
  { languageOptions: { globals: globals.browser }, rules: { "no-undef": "error" } },
  { ...js.configs.recommended, ignores: OLDER },
  { files: ["book/_static/*.js"], languageOptions: { sourceType: "script", globals: { Search: "readonly" } } },
];
