import type { Check } from './check.js';

export const hadronChecks: Check[] = [];
