import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The first use of each kernel compiles it, which a slow machine may take long over.
  test: { include: ['test/**/*.test.ts'], testTimeout: 180_000, hookTimeout: 180_000 },
});
