/**
 * Installs this checkout as a stranger would, outside it, and uses what arrives: `npm run check-package -- [WAY…]`.
 * The ways are `tarball` and `git`, which are the default, and `link`. Dependencies come from npm's own registry setting.
 */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const ROOT = join(import.meta.dirname, '..');
const NOT_IN_A_CLONE = /^(\.git|node_modules|dist|ensembles\/(?!README\.md$).*)$/;
const QUIETLY = ['--no-audit', '--no-fund', '--prefer-offline'];
/** Short, and without multigrid, whose kernels take longest to compile. */
const SHORT_RUN = '--count 10 --solver cg --method hutchinson --accuracy 0.05 --threads 1'.split(' ');
/** It gets no types but those that the package brings. */
const STRICT = '--strict --skipLibCheck false --module nodenext --target es2022'.split(' ');

const scratch = mkdtempSync(join(tmpdir(), 'quarkgrid-package-'));
process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** `npm run` tells its children of this checkout, which a stranger's shell knows nothing of. */
const environment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package_|lifecycle_|config_(local_prefix|loglevel))/.test(name),
  ),
);

function run(cwd: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env: environment, encoding: 'utf8' });
  assert.equal(status, 0, `${[command, ...args].join(' ')} failed:\n${error?.message ?? stdout + stderr}`);
  return stdout;
}

/** With the changes that are not yet committed. */
function freshClone(place: string): string {
  const clone = join(place, 'clone');
  cpSync(ROOT, clone, { recursive: true, filter: (path) => !NOT_IN_A_CLONE.test(relative(ROOT, path)) });
  return clone;
}

/** Each installs the package in the project, and returns the path of the program. */
const WAYS: Record<string, (clone: string, project: string) => string> = {
  tarball(clone, project) {
    symlinkSync(join(ROOT, 'node_modules'), join(clone, 'node_modules'));
    const [{ filename }] = JSON.parse(run(clone, 'npm', 'pack', '--json', '--pack-destination', project));
    run(project, 'npm', 'install', ...QUIETLY, `./${filename}`);
    rmSync(clone, { recursive: true });
    return join(project, 'node_modules/.bin/quarkgrid');
  },

  git(clone, project) {
    const author = ['-c', 'user.name=check', '-c', 'user.email=check@example.invalid', '-c', 'commit.gpgsign=false'];
    for (const step of ['init', 'add --all', 'commit --message=check'])
      run(clone, 'git', ...author, ...step.split(' '));
    run(project, 'npm', 'install', ...QUIETLY, `git+${pathToFileURL(clone)}`);
    rmSync(clone, { recursive: true });
    return join(project, 'node_modules/.bin/quarkgrid');
  },

  link(clone, project) {
    environment.npm_config_prefix = join(clone, '../prefix');
    run(clone, 'npm', 'link', ...QUIETLY);
    run(project, 'npm', 'link', ...QUIETLY, 'quarkgrid');
    return join(clone, '../prefix/bin/quarkgrid');
  },
};

function checkProgram(program: string, project: string): void {
  const { file } = JSON.parse(run(project, program, 'init', 'schwinger', '--json'));
  const schema = /\$schema=(.*)/.exec(readFileSync(join(project, file), 'utf8'))?.[1] ?? '';
  assert.ok(existsSync(new URL(schema, pathToFileURL(join(project, file)))), `there is no schema at ${schema}`);
  const { measurements, analysis, report } = JSON.parse(run(project, program, 'run', file, ...SHORT_RUN, '--json'));
  assert.equal(measurements.length, 2);
  // I₁(β)/I₀(β) at the example's β = 4.
  const plaquette = analysis.quantities.find(({ key }: { key: string }) => key === 'plaquette');
  assert.ok(Math.abs(plaquette.mean - 0.86352) < 0.005, `the plaquette is ${plaquette.mean}`);
  assert.match(readFileSync(resolve(project, report), 'utf8'), /<svg/);
}

function checkLibrary(project: string): void {
  cpSync(join(import.meta.dirname, 'package-user.ts'), join(project, 'user.ts'));
  run(project, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...STRICT, 'user.ts');
  run(project, process.execPath, 'user.js');
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : ['tarball', 'git'];
const unknown = chosen.find((name) => !(name in WAYS));
if (unknown) {
  console.error(`"${unknown}" is no way to install; choose from ${Object.keys(WAYS).join(', ')}`);
  process.exit(2);
}
for (const name of chosen) {
  const [place, start] = [mkdtempSync(join(scratch, `${name}-`)), performance.now()];
  const project = join(place, 'my project');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }\n');
  checkProgram(WAYS[name](freshClone(place), project), project);
  checkLibrary(project);
  console.log(
    `passed  ${name}: the program and the three libraries [${((performance.now() - start) / 1000).toFixed(0)} s]`,
  );
}
