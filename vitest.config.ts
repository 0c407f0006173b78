import { defineConfig } from 'vitest/config';

/** A mock does not reach the modules that a worker has loaded for an earlier file. */
const WITH_MOCKS = ['test/workflow/measure.test.ts'];

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'mocks', include: WITH_MOCKS, isolate: true } },
      {
        extends: true,
        test: { name: 'process', include: ['test/**/*.test.ts'], exclude: ['test/ranks/**', ...WITH_MOCKS] },
      },
      // Ranks wait for each other thousands of times, and beside a busy test each wait costs a whole time slice.
      { extends: true, test: { name: 'ranks', include: ['test/ranks/*.test.ts'], sequence: { groupOrder: 1 } } },
    ],
    maxWorkers: '100%',
    // A worker then loads the source, and traces each kernel, once for all its files.
    isolate: false,
    // The first use of each kernel compiles it, which a slow machine may take long over.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
