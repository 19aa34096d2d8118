import { defineConfig, type OxlintOverride } from "oxlint";

/** The directories of src, lowest layer first. A directory may import from earlier rows only. */
export const LAYERS = [
  ["input"],
  ["expression", "geometry", "setup"],
  ["model", "optimize"],
  ["estimation"],
  ["safeSet"],
  ["perception"],
  ["filter"],
  ["crazyflie"],
  ["config"],
  ["pipeline"],
  ["messages"],
  ["library", "simulation"],
  ["recording"],
  ["report"],
  ["ros"],
  ["cli"],
];
const DIRECTORIES_WITH_CLOCK_ACCESS = ["setup", "ros", "cli"];

const CLOCK_PROPERTIES = [
  { object: "Date", property: "now" },
  { object: "performance", property: "now" },
  { object: "process", property: "hrtime" },
].map((clock) => ({ ...clock, message: "Take the time as an argument." }));

const HTML_PROPERTIES = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Use textContent: strings from files and messages must not be parsed as HTML.",
}));

/** The rules of ESLint's `recommended` that oxlint's `correctness` category lacks. */
const RECOMMENDED_RULES = [
  "no-case-declarations",
  "no-empty",
  "no-fallthrough",
  "no-prototype-builtins",
  "no-regex-spaces",
  "no-var",
  "prefer-const",
  "prefer-rest-params",
  "prefer-spread",
];

/** typescript-eslint's `strictTypeChecked`, and `explicit-module-boundary-types`. */
const STRICT_TYPESCRIPT_RULES = [
  "await-thenable",
  "ban-ts-comment",
  "explicit-module-boundary-types",
  "no-array-delete",
  "no-base-to-string",
  "no-confusing-void-expression",
  "no-deprecated",
  "no-duplicate-type-constituents",
  "no-dynamic-delete",
  "no-empty-object-type",
  "no-explicit-any",
  "no-extraneous-class",
  "no-floating-promises",
  "no-for-in-array",
  "no-implied-eval",
  "no-invalid-void-type",
  "no-meaningless-void-operator",
  "no-misused-promises",
  "no-misused-spread",
  "no-mixed-enums",
  "no-namespace",
  "no-non-null-asserted-nullish-coalescing",
  "no-non-null-assertion",
  "no-redundant-type-constituents",
  "no-require-imports",
  "no-unnecessary-boolean-literal-compare",
  "no-unnecessary-condition",
  "no-unnecessary-template-expression",
  "no-unnecessary-type-arguments",
  "no-unnecessary-type-assertion",
  "no-unnecessary-type-constraint",
  "no-unnecessary-type-conversion",
  "no-unnecessary-type-parameters",
  "no-unsafe-argument",
  "no-unsafe-assignment",
  "no-unsafe-call",
  "no-unsafe-enum-comparison",
  "no-unsafe-function-type",
  "no-unsafe-member-access",
  "no-unsafe-return",
  "no-unsafe-unary-minus",
  "no-useless-default-assignment",
  "only-throw-error",
  "prefer-literal-enum-member",
  "prefer-promise-reject-errors",
  "prefer-reduce-type-parameter",
  "prefer-return-this-type",
  "related-getter-setter-pairs",
  "require-await",
  "unbound-method",
  "unified-signatures",
  "use-unknown-in-catch-callback-variable",
].map((name) => `typescript/${name}`);

const STRICT_OPERANDS = { allowAny: false, allowBoolean: false, allowNullish: false, allowRegExp: false };

const enableRules = (names: string[]) => Object.fromEntries(names.map((name) => [name, "error" as const]));

function createLayerOverride(directory: string, row: number): OxlintOverride {
  const forbidden = LAYERS.slice(row)
    .flat()
    .filter((other) => other !== directory);
  const patterns = [];
  if (forbidden.length > 0) {
    patterns.push({
      regex: `^(\\.\\./)+(${forbidden.join("|")})/`,
      message: `src/${directory} may import only from the layers below it.`,
    });
  }
  if (directory !== "ros") patterns.push({ regex: "^rclnodejs", message: "Only src/ros may import rclnodejs." });
  return {
    files: [`src/${directory}/**/*.ts`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "no-restricted-properties": DIRECTORIES_WITH_CLOCK_ACCESS.includes(directory)
        ? "off"
        : ["error", ...CLOCK_PROPERTIES],
    },
  };
}

// The type-aware rules run only under --type-aware, which scripts/test.js passes for src.
export default defineConfig({
  plugins: ["eslint", "typescript", "import", "oxc"],
  categories: { correctness: "error" },
  env: { builtin: true, node: true },
  ignorePatterns: ["dist", "build", "install", "log"].map((name) => `/${name}`).concat("test/**/fixtures"),
  rules: {
    ...enableRules(RECOMMENDED_RULES),
    "import/no-cycle": ["error", { ignoreTypes: false }],
  },
  overrides: [
    {
      // tsc does not check these files.
      files: ["{test,bench,scripts}/**"],
      rules: enableRules(["no-undef", "import/named"]),
    },
    { files: ["test/**"], env: { jest: true } },
    {
      files: ["src/**/*.ts"],
      rules: {
        ...enableRules([...STRICT_TYPESCRIPT_RULES, "no-array-constructor", "no-useless-constructor"]),
        "typescript/restrict-plus-operands": ["error", { ...STRICT_OPERANDS, allowNumberAndString: false }],
        "typescript/restrict-template-expressions": [
          "error",
          { ...STRICT_OPERANDS, allowNumber: true, allowNullish: true },
        ],
        "typescript/return-await": ["error", "error-handling-correctness-only"],
      },
    },
    ...LAYERS.flatMap((directories, row) => directories.map((directory) => createLayerOverride(directory, row))),
    {
      files: ["src/report/player/browser/**/*.ts"],
      rules: {
        "no-restricted-imports": [
          "error",
          { patterns: [{ regex: "^[^.]", message: "Browser code must not import packages." }] },
        ],
        "no-restricted-properties": ["error", ...HTML_PROPERTIES],
      },
    },
  ],
});
