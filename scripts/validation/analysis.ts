import type { Check } from './check.js';

export const analysisChecks: Check[] = [];
