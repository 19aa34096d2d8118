const common = {
  roots: ["<rootDir>/test"],
  testEnvironment: "<rootDir>/scripts/jest-environment.js",
  extensionsToTreatAsEsm: [".ts"],
  transform: { "\\.ts$": "<rootDir>/scripts/jest-transformer.js" },
};

export default {
  // Live nodes keep real time, so a bare jest runs one file at a time. `npm test` chooses for each project.
  maxWorkers: 1,
  testTimeout: 240_000,
  reporters: ["default", ["<rootDir>/scripts/summary-reporter.js", { file: process.env.BCBF_TEST_SUMMARY }]],
  projects: [
    {
      ...common,
      displayName: "offline",
      testMatch: ["**/*.test.ts"],
      testPathIgnorePatterns: ["<rootDir>/test/(ros|install)/"],
    },
    { ...common, displayName: "install", testMatch: ["<rootDir>/test/install/**/*.test.ts"] },
    { ...common, displayName: "live", testMatch: ["<rootDir>/test/ros/**/*.test.ts"] },
  ],
};
