import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    // A worker then loads the source, and traces each kernel, once for all its files.
    isolate: false,
    // The first use of each kernel compiles it, which a slow machine may take long over.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
