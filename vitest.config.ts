import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Ranks wait for each other thousands of times, and beside a busy test each wait costs a whole time slice.
    projects: [
      { extends: true, test: { name: 'process', include: ['test/**/*.test.ts'], exclude: ['test/ranks/**'] } },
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
