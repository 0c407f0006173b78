import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** A folder of src/ imports only from the rows above its own. */
const LAYERS = [
  ['kernel', 'random', 'dense'],
  ['krylov'],
  ['lattice', 'sparse'],
  ['gauge', 'least-squares', 'amg', 'statistics'],
  ['dirac'],
  ['multigrid'],
  ['hmc', 'trace'],
  ['observables', 'io', 'report'],
  ['workflow'],
  ['cli'],
];

const importOrder = LAYERS.flatMap((row, level) =>
  row.map((folder) => {
    const forbidden = [...LAYERS.slice(level).flat(), 'index.js', 'amg.js', 'least-squares.js'].filter(
      (other) => other !== folder,
    );
    const pattern = {
      regex: `^(\\.\\./)+(${forbidden.join('|')})(/|$)`,
      message: `src/${folder} may import only from the rows above it in eslint.config.js.`,
    };
    return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] } };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'ensembles', 'test/compatibility'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['src/**'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
    },
  },
  importOrder,
);
