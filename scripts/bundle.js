/**
 * Joins the program's modules into a few files, since finding and loading them one by one takes a third of its start.
 * They lie at the top of dist/, where the paths to package.json and to the threads' entry hold as they do in src/.
 */
import { chmodSync, readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

for (const name of readdirSync('dist')) if (name.startsWith('part-')) rmSync(`dist/${name}`);
await build({
  entryPoints: { quarkgrid: 'src/cli/main.ts', 'term-thread-entry': 'src/workflow/term-thread-entry.ts' },
  outdir: 'dist',
  chunkNames: 'part-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  logLevel: 'warning',
});
chmodSync('dist/quarkgrid.js', 0o755);
