import type { Check } from './check.js';

export const gaugeObservableChecks: Check[] = [];
