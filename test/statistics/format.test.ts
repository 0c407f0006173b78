import { expect, it } from 'vitest';
import { formatWithError } from '../../src/statistics/format.js';

it.each([
  [0.593712, 0.00123, '0.5937(12)'],
  [1602.44, 2.13, '1602.4(2.1)'],
  [-1602.44, 213, '-1602(210)'],
  [0.5, 0.0996, '0.50(10)'],
  [3.14159e-7, 2.5e-9, '3.142(25)e-7'],
  [831.13233965123, null, '831.1323397'],
])('prints %d ± %s as %s', (value, error, text) => expect(formatWithError(value, error)).toBe(text));
