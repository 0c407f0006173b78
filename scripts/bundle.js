/**
 * Joins the program and most of its dependencies into a few files, since finding and loading modules one by one takes
 * most of its start. They lie at the top of dist/, where the paths to package.json and to the threads' entry hold as
 * they do in src/.
 */
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** The licences ask that their text goes with every copy. */
function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
}

mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (name.startsWith('part-')) rmSync(`dist/${name}`);
const { metafile } = await build({
  entryPoints: { quarkgrid: 'src/cli/main.ts', 'term-thread-entry': 'src/workflow/term-thread-entry.ts' },
  outdir: 'dist',
  chunkNames: 'part-[hash]',
  bundle: true,
  splitting: true,
  external: ['h5wasm', 'seedrandom'],
  alias: { 'string-width': './src/cli/text-width.ts' },
  // The CommonJS packages among them ask for Node's own modules by `require`.
  banner: {
    js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
  },
  platform: 'node',
  format: 'esm',
  metafile: true,
  logLevel: 'warning',
});
chmodSync('dist/quarkgrid.js', 0o755);

const packages = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
writeFileSync('dist/bundled-licences.txt', [...new Set(packages)].map(licenceOf).join('\n\n'));
