/**
 * What `analyze` returns and a report draws. It is plain JSON of a bounded size: long histories are thinned, and no
 * number is NaN. Text is Unicode without markup, and some of it comes from users, so whoever prints it must escape it.
 */
import type { Estimate } from './autocorrelation.js';

export type WarningKind =
  | 'too-few'
  | 'thermalization'
  | 'frozen-topology'
  | 'no-plateau'
  | 'ill-conditioned'
  | 'bad-fit'
  | 'exceptional'
  | 'replicas-differ'
  | 'out-of-range'
  | 'hmc'
  | 'input';

export interface Warning {
  readonly kind: WarningKind;
  /** The quantity or measurement that it is about, such as "pion mass". */
  readonly subject: string;
  /** The cause and the cure, without the subject. */
  readonly message: string;
}

/** A row of the summary. */
export interface Quantity {
  /** For programs, as in `plaquette`, `pionMass` or `t0`. Unique within its measurement. */
  readonly key: string;
  readonly label: string;
  /** `doubtful` comes with a warning. `unsupported` does too, and has no numbers. */
  readonly status: 'ok' | 'doubtful' | 'unsupported';
  readonly mean: number | null;
  /** Statistical, one standard deviation. */
  readonly error: number | null;
  /** From the choice of the fit range. */
  readonly systematic: number | null;
  /** In updates for the chain's own quantities, and in configurations for measurements. */
  readonly tauInt: number | null;
  /** As it is printed: 0.5937(12), 0.685(8)(3) with a systematic error, or "not determined". */
  readonly text: string;
  /** How it was found, as in "t = 4…8, χ²/dof = 2.1/3, p = 0.55". May be empty. */
  readonly note: string;
}

/** Values with error bars. Points that the data do not define are left out. */
export interface Points {
  readonly x: number[];
  readonly y: number[];
  /** Zero where there is none. */
  readonly error: number[];
}

/** One replica's values by update. A long one is thinned into bins, each with its mean, least and greatest value. */
export interface Trace {
  /** The index into `Analysis.replicas`. */
  readonly replica: number;
  readonly update: number[];
  readonly value: number[];
  /** Values in a bin. With 1, there is no `low` and no `high`. */
  readonly binSize: number;
  readonly low?: number[];
  readonly high?: number[];
}

/** Bin k holds the values from `from` + k · `width` up to the next. */
export interface Histogram {
  readonly from: number;
  readonly width: number;
  readonly counts: number[];
}

export interface Autocorrelation {
  readonly unit: 'updates' | 'configurations';
  /** ρ(t) = Γ(t)/Γ(0), up to about twice the window. */
  readonly rho: Points;
  readonly window: number;
  readonly tauInt: number;
  readonly tauIntError: number;
}

/** A number that has a value after each update, or on each configuration. */
export interface SeriesAnalysis {
  /** For the chain, the column of history.csv: `plaquette`, `delta_h`, `charge`, `gauge_force`, … */
  readonly key: string;
  readonly label: string;
  /** `solver` is for step counts, forces and iterations. */
  readonly kind: 'observable' | 'charge' | 'delta-h' | 'solver';
  /** From the start; each replica's cut is in `Analysis.replicas`. */
  readonly traces: Trace[];
  /** These three are of the values after the cut. */
  readonly estimate: Estimate | null;
  readonly autocorrelation: Autocorrelation | null;
  readonly histogram: Histogram | null;
}

export interface FitSummary {
  /** The first and last point, both included. */
  readonly range: [number, number];
  readonly states: 1 | 2;
  readonly correlated: boolean;
  readonly chi2: number;
  readonly dof: number;
  /** What χ² should be on average: dof, if the fit is correlated. */
  readonly expectedChi2: number;
  readonly pValue: number;
  readonly mass: number;
  readonly error: number;
}

export interface CorrelatorAnalysis {
  readonly key: string;
  /** As in "pion" or "nucleon". */
  readonly label: string;
  /** By time slice; folded about T/2 where it is symmetric. Values may be negative. */
  readonly correlator: Points;
  /** The value at x = t + ½ comes from C(t) and C(t + 1). */
  readonly effectiveMass: Points;
  /** Null if no range gave a fit to be trusted. Its band on the effective mass is mass ± error over the range. */
  readonly fit: (FitSummary & { readonly systematic: number | null; readonly curve: Points }) | null;
  /** The fits to other ranges, for a plot of mass against first time slice. */
  readonly scan: FitSummary[];
}

/** Any other plot: the flow, the static potential, the plateau of the PCAC mass. */
export interface Figure {
  readonly key: string;
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Of the y axis. */
  readonly logarithmic?: boolean;
  /** `points` are drawn with error bars, and a `band` as a line with its error shaded. */
  readonly curves: (Points & { readonly label: string; readonly style: 'points' | 'band' })[];
  /** Lines across the plot, such as y = 0.3 and x = t₀. */
  readonly marks: { readonly axis: 'x' | 'y'; readonly at: number; readonly label: string }[];
}

/** One stored series of measurements, over all replicas. */
export interface MeasurementAnalysis {
  readonly observable: string;
  /** With the parameters that tell it from others, as in "pion, κ = 0.16". */
  readonly title: string;
  readonly parameters: Readonly<Record<string, unknown>>;
  /** Those after the cut. */
  readonly configurations: number;
  readonly quantities: Quantity[];
  readonly series: SeriesAnalysis[];
  readonly correlators: CorrelatorAnalysis[];
  readonly figures: Figure[];
}

export interface Replica {
  readonly folder: string;
  /** The chain's: group, lattice, beta, update, … Null for a folder that quarkgrid did not generate. */
  readonly parameters: Readonly<Record<string, unknown>> | null;
  /** The text of its run.yaml. */
  readonly runFile: string | null;
  readonly updates: number;
  readonly configurations: number;
  readonly thermalization: {
    /** Updates up to and including this one are left out. */
    readonly cut: number;
    /** Where the history shows that the start is forgotten. Null without a history. */
    readonly detected: number | null;
    /** What set the cut: the chain's `thermalize`, the history, or `--cut`. */
    readonly by: 'thermalize' | 'history' | 'option';
  };
}

export interface Analysis {
  readonly version: string;
  /** The options of the analysis that were given, by their camelCase names. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly replicas: Replica[];
  readonly warnings: Warning[];
  /** Null without a history. Its error is null if the history is too short to give one. */
  readonly plaquette: Estimate | null;
  /** From the history: plaquette, acceptance, exp(−ΔH), the charge of U(1), … */
  readonly quantities: Quantity[];
  readonly series: SeriesAnalysis[];
  readonly measurements: MeasurementAnalysis[];
}
