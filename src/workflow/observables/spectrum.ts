/** The low modes of γ₅D, of D and of the gauge Laplacian, and the critical mass of a configuration. */
import { tabulate } from '../../collections.js';
import type { Complex } from '../../dense/complex.js';
import { InputError } from '../../errors.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import { estimate, table } from '../text-table.js';
import type { QuarkContext } from './definition.js';
import { quarkObservable } from './definition.js';
import { diracLowModes, EIGEN_TOLERANCE, requireRoomForModes } from './low-modes.js';
import { diracEdge, laplacianEigenvalues } from './spectrum-edges.js';
import { SPECTRUM_OPERATORS, SPECTRUM_OPTIONS } from './trace-options.js';

export interface SpectrumParameters {
  readonly vectors: number;
  readonly eigenTol: number;
  readonly operators: (typeof SPECTRUM_OPERATORS)[number][];
}

/** Each is there if its operator was asked for. All but the singular values are at μ = 0. */
export interface Spectrum {
  /** Of γ₅D, by rising modulus. */
  eigenvalues?: number[];
  singularValues?: number[];
  diracEigenvalues?: Complex[];
  criticalMass?: number;
  laplacianEigenvalues?: number[];
}

export interface MeanSpectrum {
  singularValues?: Estimate[];
  criticalMass?: Estimate;
  laplacianEigenvalues?: Estimate[];
}

const PARTS: Record<
  SpectrumParameters['operators'][number],
  (context: QuarkContext, own: SpectrumParameters & { mu: number }) => Promise<Spectrum>
> = {
  async hermitian(context, { vectors, eigenTol, mu }) {
    const { values } = await diracLowModes(context, vectors, eigenTol);
    return { eigenvalues: values, singularValues: values.map((value) => Math.hypot(value, mu)) };
  },
  dirac: (context, { vectors, eigenTol }) => diracEdge(context, vectors, eigenTol),
  laplacian: async (context, { vectors, eigenTol }) => ({
    laplacianEigenvalues: await laplacianEigenvalues(context, vectors, eigenTol),
  }),
};

const complexText = ({ re, im }: Complex): string =>
  `${re.toFixed(8)} ${im < 0 ? '-' : '+'} ${Math.abs(im).toFixed(8)}i`;

export const spectrum = quarkObservable<SpectrumParameters, Spectrum, MeanSpectrum>({
  options: SPECTRUM_OPTIONS,
  resolve({ vectors = 24, eigenTol = EIGEN_TOLERANCE.exact, operators = SPECTRUM_OPERATORS }, extents) {
    if (vectors === 0) throw new InputError('--vectors 0 leaves no spectrum to measure; ask for at least 1');
    requireRoomForModes(vectors, extents);
    return { vectors, eigenTol, operators: SPECTRUM_OPERATORS.filter((name) => [operators].flat().includes(name)) };
  },
  defining: ['vectors', 'eigenTol', 'operators'],
  axes: { eigenvalues: ['mode'], singularValues: ['mode'], diracEigenvalues: ['mode'], laplacianEigenvalues: ['mode'] },
  async measure(context, own) {
    const value: Spectrum = {};
    for (const [k, name] of own.operators.entries()) {
      const progress: QuarkContext['progress'] = (done, total) =>
        context.progress(k + done / total, own.operators.length);
      Object.assign(value, await PARTS[name]({ ...context, progress }, own));
    }
    return value;
  },
  summarise(values) {
    const means = (key: 'singularValues' | 'laplacianEigenvalues'): MeanSpectrum => {
      const lists = values.map((value) => value[key] ?? []);
      return values[0][key] ? { [key]: lists[0].map((_, k) => estimateMean(lists.map((list) => list[k]))) } : {};
    };
    const masses = values.flatMap(({ criticalMass }) => criticalMass ?? []);
    return {
      ...means('singularValues'),
      ...(masses.length > 0 && { criticalMass: estimateMean(masses) }),
      ...means('laplacianEigenvalues'),
    };
  },
  title: () => 'spectrum',
  text({ singularValues, criticalMass, laplacianEigenvalues, configs }) {
    const single: Spectrum = configs.length === 1 ? configs[0] : {};
    const columns = Object.entries({
      'singular value of D': singularValues?.map((value) => estimate(value)),
      'eigenvalue of gamma5 D at mu = 0': single.eigenvalues?.map((value) => value.toPrecision(10)),
      'eigenvalue of D at mu = 0': single.diracEigenvalues?.map(complexText),
      'of the gauge Laplacian': laplacianEigenvalues?.map((value) => estimate(value)),
    }).flatMap(([heading, cells]) => (cells ? [[heading, ...cells]] : []));
    const rows = tabulate(Math.max(0, ...columns.map(({ length }) => length)), (k) => [
      k === 0 ? 'mode' : k,
      ...columns.map((cells) => cells.at(k) ?? ''),
    ]);
    const lines = [
      criticalMass ? [`critical mass ${estimate(criticalMass)}`] : [],
      rows.length > 0 ? [table(rows)] : [],
    ];
    return lines.flat().join('\n');
  },
});
