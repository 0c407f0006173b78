/** All observables by name. Each family defines its own in observables/. */
import { InputError } from '../errors.js';
import type { Observable } from './observables/definition.js';
import { GAUGE_OBSERVABLES } from './observables/gauge.js';
import { HADRON_OBSERVABLES } from './observables/hadrons.js';
import { TRACE_OBSERVABLES } from './observables/traces.js';
import { suggestion } from './parse-options.js';

const DEFINITIONS = { ...HADRON_OBSERVABLES, ...GAUGE_OBSERVABLES, ...TRACE_OBSERVABLES };

export type ObservableName = keyof typeof DEFINITIONS;

/** For each observable: its parameters, its value on one configuration, and its result on all. */
export type Observables = {
  [Name in ObservableName]: (typeof DEFINITIONS)[Name] extends Observable<infer Parameters, infer Value, infer Summary>
    ? { parameters: Parameters; value: Value; summary: Summary }
    : never;
};

/** With their types forgotten, for the code that treats all alike. */
export const OBSERVABLES: Record<ObservableName, Observable> = DEFINITIONS;

export const OBSERVABLE_NAMES = Object.keys(OBSERVABLES) as ObservableName[];

export function observableNamed(typed: string, place = ''): ObservableName {
  const name = OBSERVABLE_NAMES.find((known) => known === typed.trim().toLowerCase());
  if (name) return name;
  const cure = suggestion(typed, OBSERVABLE_NAMES, `choose from ${OBSERVABLE_NAMES.join(', ')}`);
  throw new InputError(`${place}${JSON.stringify(typed.slice(0, 80))} is an unknown observable; ${cure}`);
}
