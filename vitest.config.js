import { defineConfig } from "vitest/config";

// Tests run the built package as users get it, so Vitest must not transform dist/.
const shared = { server: { deps: { external: [/\/dist\//] } }, testTimeout: 120_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { ...shared, name: "node", include: ["test/**/*.test.ts"], exclude: ["test/services/**"] } },
      {
        test: {
          ...shared,
          name: "services",
          include: ["test/services/**/*.test.ts"],
          fileParallelism: false,
          globalSetup: "test/support/services-setup.ts",
        },
      },
    ],
  },
});
