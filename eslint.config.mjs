import js from "@eslint/js";
import typescript from "typescript-eslint";

/** Forbids `files` to import from any of `folders`, so that data flows one way. */
const boundary = (files, folders, message) => ({
  files,
  rules: {
    "no-restricted-imports": ["error", { patterns: [{ regex: `^(\\.\\./)+(${folders.join("|")})(/|$)`, message }] }],
  },
});

const rigKinds = ["emulator", "faults", "serprog", "controller", "trace", "open"].map((name) => `rigs/${name}`);

export default typescript.config(
  { ignores: ["dist", "at45-results", "coverage"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ["{specs,rigs,suites,reports,cli,scripts}/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-unsafe-argument": "error",
      "@typescript-eslint/no-unsafe-member-access": "error",
    },
  },
  { files: ["tests/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  boundary(["specs/**"], ["rigs", "suites", "reports", "cli", "scripts"], "specs/ imports no other folder."),
  boundary(["rigs/**"], ["suites", "reports", "cli", "scripts"], "rigs/ imports only specs/."),
  boundary(["rigs/emulator/**"], ["faults", "suites", "reports", "cli", "scripts"], "The good chip knows no faults."),
  boundary(["reports/**"], ["rigs", "suites", "cli", "scripts"], "reports/ imports only specs/."),
  boundary(["suites/**"], ["cli", "scripts"], "suites/ does not know the command line."),
  boundary(
    ["suites/{cases,trials,harness}/**"],
    [...rigKinds, "runner", "cli", "scripts"],
    "A case asks for capabilities, never for a kind of rig.",
  ),
);
