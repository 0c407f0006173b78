/** Observables that need no physics: each number in them gets its mean, and each list a plot. */
import { batches } from '../../collections.js';
import { kebabCase } from '../../words.js';
import type { Findings } from './findings.js';
import type { Measured } from './measured.js';
import { pointsOf } from './series.js';

type Path = readonly string[];

const NOT_VALUES = ['update', 'solves'];
const MOST_CURVES = 8;

const isRecord = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === 'object' && value !== null;
const isNumeric = (value: unknown): boolean =>
  typeof value === 'number' || typeof value === 'boolean' || value === null;

function at(value: unknown, path: Path): unknown {
  return path.reduce((part, key) => (isRecord(part) ? part[key] : undefined), value);
}

const numberAt = (value: unknown, path: Path): number => Number(at(value, path) ?? NaN);

/** A number, or a list of numbers such as the real parts in a list of complex ones. */
interface Leaf {
  readonly name: string;
  readonly paths: Path[];
  readonly isList: boolean;
}

function leavesOf(value: unknown, path: Path, name: string): Leaf[] {
  if (isNumeric(value)) return [{ name, paths: [path], isList: false }];
  if (!isRecord(value)) return [];
  if (!Array.isArray(value))
    return Object.entries(value).flatMap(([key, part]) =>
      leavesOf(part, [...path, key], name ? `${name}.${key}` : key),
    );
  const items = value as unknown[];
  const inFirst = leavesOf(items[0], [], name);
  if (inFirst.some(({ isList }) => isList))
    return items.flatMap((item, k) => leavesOf(item, [...path, String(k)], `${name}[${k}]`));
  return inFirst.map((leaf) => ({
    ...leaf,
    paths: items.map((_, k) => [...path, String(k), ...leaf.paths[0]]),
    isList: true,
  }));
}

function analyseLeaves(measured: Measured, labelOf: (name: string) => string): void {
  const { findings, first } = measured;
  const own = Object.fromEntries(Object.entries(first).filter(([key]) => !NOT_VALUES.includes(key)));
  const lists = new Map<string, Findings['figures'][number]['curves']>();
  const leaves = leavesOf(own, [], '');
  const sameLength = new Map(leaves.map(({ name, paths }) => [name, paths.length]));
  for (const config of measured.configs.flat())
    for (const { name, paths } of leavesOf(config, [], ''))
      if (sameLength.get(name) !== paths.length) sameLength.delete(name);
  for (const { name, paths, isList } of leaves) {
    const names = { key: name, label: labelOf(name) };
    const values = paths.map((path) => measured.values((config) => numberAt(config, path)));
    if (isList && !sameLength.has(name)) {
      findings.unsupported(names, {
        kind: 'input',
        message: 'its length differs between configurations; mend the observable',
      });
    } else if (!values.flat().every((part) => part.every(Number.isFinite))) {
      findings.unsupported(names, {
        kind: 'input',
        message: 'some configurations have no finite value for it; mend the observable',
      });
    } else if (!isList) findings.observable(names, values[0]);
    else {
      const means = values.map((entry) => findings.mean(entry));
      if (!findings.supportsList(names, means)) continue;
      findings.exported.push({ key: name, kind: 'list', values: means });
      const group = name.replace(/\[\d+\]/g, '');
      lists.set(group, [...(lists.get(group) ?? []), { label: name, style: 'points', ...pointsOf(means) }]);
    }
  }
  for (const [group, all] of lists) {
    for (const curves of batches(0, all.length, MOST_CURVES).map((numbers) => numbers.map((k) => all[k]))) {
      const key = all.length > MOST_CURVES ? curves[0].label : group;
      findings.figures.push({ key, title: labelOf(group), xLabel: 'index', yLabel: labelOf(group), curves, marks: [] });
    }
  }
}

/** For any observable that has no analyser of its own. A user's names are kept as they are. */
export const plainValues = (measured: Measured): void =>
  analyseLeaves(measured, (name) => (measured.observable === 'custom' ? name : kebabCase(name).replaceAll('-', ' ')));
