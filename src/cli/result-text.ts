/** Results as tables for people. */
import { formatExtents } from '../lattice/geometry.js';
import { formatBytes } from '../lattice/limits.js';
import { formatComplex } from '../statistics/format.js';
import { counted, kebabCase } from '../words.js';
import type { Chain } from '../workflow/chain.js';
import type { TermSummary } from '../workflow/chain-summary.js';
import type { Diagnosis } from '../workflow/doctor.js';
import type { GenerateResult } from '../workflow/generate.js';
import type { ConfigurationReport } from '../workflow/inspect.js';
import type { EnsembleReport } from '../workflow/inspect-ensemble.js';
import { measuredText } from '../workflow/measure.js';
import { fermionText } from '../workflow/observables/definition.js';
import type { RunResult } from '../workflow/run.js';
import { listed } from '../workflow/sea.js';
import type { SolveResult } from '../workflow/solve.js';
import type { Cell } from '../workflow/text-table.js';
import { estimate, rounded, table } from '../workflow/text-table.js';
import type { TuneResult } from '../workflow/tune.js';

export { measuredText as measured };

const percent = (fraction: number | null): Cell => (fraction === null ? null : `${(100 * fraction).toFixed(1)} %`);

function sea(parameters: Chain): string {
  if (parameters.update === 'heatbath') return 'quenched';
  const { flavours, mass = NaN, csw, mu } = parameters;
  if (!flavours) return parameters.update === 'hmc' && parameters.terms ? 'sea quarks as listed' : 'quenched';
  return `flavours ${listed(flavours).join('+')}, mass ${rounded(mass, 8)}, csw ${csw}, mu ${mu}`;
}

function chain(parameters: Chain): string {
  const { group, lattice, action, c1, beta, update, seed } = parameters;
  const gauge = `${action === 'wilson' ? '' : action === 'custom' ? `c1 ${c1}, ` : `${action}, `}beta ${beta}`;
  return `${group === 'su3' ? 'SU(3)' : 'U(1)'} on ${formatExtents(lattice)}, ${gauge}, ${sea(parameters)}, ${update}, seed ${seed}`;
}

function termCost({ force, iterations, multigridIterations }: TermSummary): string {
  const krylov = iterations > 0 ? `, ${Math.round(iterations)} iterations` : '';
  const multigrid = multigridIterations > 0 ? `, ${Math.round(multigridIterations)} of multigrid` : '';
  return `force ${rounded(force)}${krylov}${multigrid}`;
}

export function record(result: object): string {
  const cell = (value: unknown): Cell => {
    if (Array.isArray(value)) return formatExtents(value as number[]);
    return typeof value === 'number' ? rounded(value, value > 1 ? 4 : 12) : String(value);
  };
  return table(Object.entries(result).map(([key, value]) => [kebabCase(key).replaceAll('-', ' '), cell(value)]));
}

export function generated(result: GenerateResult): string {
  const { folder, parameters, files, complete, plaquette, acceptance, secondsPerUpdate } = result;
  return table([
    ['ensemble', `${folder}, ${counted(files.length, 'configuration')}${complete ? '' : ', not finished'}`],
    ['chain', chain(parameters)],
    ['plaquette', plaquette && `${estimate(plaquette)}, tau_int ${plaquette.tauInt.toFixed(1)} updates`],
    ['acceptance', parameters.update === 'heatbath' ? null : percent(acceptance)],
    ['steps', result.steps],
    ['exp(-dH)', result.expMinusDeltaH && estimate(result.expMinusDeltaH)],
    ...result.terms.map((term) => [`${term.name} term`, termCost(term)]),
    ['one update', secondsPerUpdate === null ? null : `${rounded(secondsPerUpdate)} s`],
  ]);
}

export function run(result: RunResult): string {
  return [generated(result), ...result.measurements.map(measuredText)].join('\n\n');
}

function hierarchy({ levels, deviations }: SolveResult): string[] {
  const sizes = levels.map(({ lattice, dimension, bytes, settings }, l) => [
    l + 1,
    formatExtents(lattice),
    dimension,
    formatBytes(bytes),
    settings ? formatExtents(settings.block) : '',
    settings?.testVectors ?? '',
  ]);
  const times = (['setupSeconds', 'solveSeconds'] as const).flatMap((phase) =>
    levels.map((level, l) => [
      phase === 'setupSeconds' ? 'set-up' : 'solve',
      l + 1,
      ...Object.values(level[phase]).map((seconds) => (seconds > 0 ? seconds.toFixed(3) : '')),
    ]),
  );
  const checks = (deviations ?? []).map((level, l) => [
    l + 1,
    ...(Object.values(level) as number[]).map((value) => value.toExponential(1)),
  ]);
  return [
    [['level', 'lattice', 'unknowns', 'memory', 'block', 'test vectors'], ...sizes],
    [['seconds', 'level', 'smoothing', 'transfer', 'coarsening', 'Krylov'], ...times],
    [['level', 'P^H P - 1', 'D_c - P^H D P', 'g5 P - P g5'], ...checks],
  ]
    .filter((rows) => rows.length > 1)
    .map(table);
}

export function solved(result: SolveResult): string {
  const { parameters, solver, iterations, coarsestIterations, residual, setupSeconds, solveSeconds } = result;
  const summary = table([
    ['operator', fermionText({ ...parameters, solver })],
    [
      'iterations',
      coarsestIterations === null
        ? iterations
        : `${iterations}, and ${coarsestIterations.toFixed(1)} in a coarsest solve`,
    ],
    ['residual', residual.toExponential(2)],
    ['set-up', `${rounded(setupSeconds)} s`],
    ['solve', `${rounded(solveSeconds)} s`],
    ['peak memory', formatBytes(result.peakMemoryBytes)],
  ]);
  return [summary, ...hierarchy(result)].join('\n\n');
}

/** Valid YAML, with the trials as comments. */
export function tuned({ trials, section }: TuneResult): string {
  const rows = trials.map(({ options, seconds }) => [
    `# ${seconds === null ? 'failed' : `${rounded(seconds)} s`}`,
    Object.entries(options)
      .map(([key, value]) => `--${kebabCase(key)} ${value}`)
      .join(' '),
  ]);
  return `${table(rows)}\n${section.trimEnd()}`;
}

export function configuration(report: ConfigurationReport): string {
  const { checksum, provenance } = report;
  const verdict = checksum?.stored === checksum?.computed ? 'verified' : `stored: ${checksum?.stored ?? 'none'}`;
  return table([
    ['format', `${report.format}, ${report.precision} precision`],
    ['group', report.group],
    ['lattice', formatExtents(report.lattice)],
    ['plaquette', report.plaquette.toFixed(12)],
    ['temporal plaquette', report.temporalPlaquette.toFixed(12)],
    ['link trace', report.linkTrace.toFixed(12)],
    ['Polyakov loop', formatComplex(report.polyakovLoop)],
    ['checksum', checksum ? `${checksum.computed} (${verdict})` : 'the format has none'],
    [
      'made by',
      provenance && `quarkgrid ${provenance.version}, ${provenance.backend} back end, from ${provenance.parent}`,
    ],
    ['update', provenance?.update],
    ['parameters', provenance?.parameters && JSON.stringify(provenance.parameters)],
  ]);
}

export function ensemble(report: EnsembleReport): string {
  const { parameters, lattice, plaquette, plaquetteError, configs, complete, problems } = report;
  return table([
    ['ensemble', parameters ? chain(parameters) : lattice && formatExtents(lattice)],
    ['verified', `${counted(configs.length, 'configuration')}${complete ? '' : ', short of the count asked for'}`],
    ['measurements', report.measurementCount],
    ['plaquette', plaquette === null ? null : estimate({ mean: plaquette, error: plaquetteError })],
    ['acceptance', parameters?.update === 'heatbath' ? null : percent(report.acceptance)],
    ...(problems.length > 0 ? problems : ['none']).map((problem) => ['problem', problem]),
  ]);
}

export function diagnosis(result: Diagnosis): string {
  const { passed, deviation } = result.selfCheck;
  return table([
    ['quarkgrid', `${result.version} on Node ${result.node}`],
    ['back end', result.backend],
    ['compiler', result.compiler ?? 'none'],
    ['vector width', result.vectorBits ? `${result.vectorBits} bits` : 'none'],
    ['threads', result.threads],
    ['memory', formatBytes(result.memoryBytes)],
    ['kernel cache', result.cacheFolder],
    ['MPI', `${result.mpi ?? 'not found'}; it is needed only to split a lattice over ranks`],
    ['self-check', `${passed ? 'passed' : 'FAILED'}: the free propagator is off by ${deviation.toExponential(1)}`],
    ...result.advice.map((line) => ['to mend', line]),
  ]);
}
