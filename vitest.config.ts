import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    // The first use of each kernel compiles it, which a slow machine may take long over.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
