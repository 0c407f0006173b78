/**
 * Correctly rounded decimal numbers without making strings. Up to 15 digits and a small exponent need one rounding
 * (Clinger, "How to read floating point numbers accurately"). Longer ones are multiplied out in pairs of doubles
 * (Dekker, "A floating-point technique for extending the available precision"), and given up if too near a tie.
 */
import { lazy, tabulate } from '../../collections.js';

export const EXACT_POWERS = Float64Array.from(tabulate(23, (k) => Number(`1e${k}`)));
const MAX_EXPONENT = 250;
const SPLITTER = 2 ** 27 + 1;
/** Bounds the relative error of a product of pairs. */
const DOUBT = 2 ** -96;

/** 10^e − fl(10^e), from exact integers. */
function roundingOfPower(exponent: number, rounded: number): number {
  const shift = 120 - Math.floor(Math.log2(rounded));
  const [power, two] = [10n ** BigInt(Math.abs(exponent)), 2n ** BigInt(Math.abs(shift))];
  const scaled = exponent < 0 ? two / power : shift < 0 ? power / two : power * two;
  return Number(scaled - BigInt(rounded * 2 ** shift)) * 2 ** -shift;
}

const powerPairs = lazy(() =>
  Float64Array.from(
    tabulate(2 * MAX_EXPONENT + 1, (k) => {
      const rounded = Number(`1e${k - MAX_EXPONENT}`);
      return [rounded, roundingOfPower(k - MAX_EXPONENT, rounded)];
    }).flat(),
  ),
);

/** a·b − fl(a·b), exactly. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** (head · 10^tailDigits + tail) · 10^exponent for whole numbers of up to 15 digits, or NaN where in doubt. */
export function decimalValue(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (tailDigits === 0 && exponent >= -22 && exponent <= 22) {
    return exponent < 0 ? head / EXACT_POWERS[-exponent] : head * EXACT_POWERS[exponent];
  }
  if (tailDigits > 15 || Math.abs(exponent) > MAX_EXPONENT) return NaN;
  const shifted = head * EXACT_POWERS[tailDigits];
  const high = shifted + tail;
  const low = productError(head, EXACT_POWERS[tailDigits]) + (tail - (high - shifted));
  const powers = powerPairs();
  const at = 2 * (exponent + MAX_EXPONENT);
  const product = high * powers[at];
  const rest = productError(high, powers[at]) + (high * powers[at + 1] + low * powers[at]);
  const value = product + (rest + DOUBT * product);
  return value === product + (rest - DOUBT * product) ? value : NaN;
}

/** Any spelling of a number with a decimal point, Fortran's 1D5 and 1.0-100 among them. Otherwise NaN. */
export function numberFrom(text: string): number {
  const parts = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:[edq]([-+]?\d+)|(?<=\.\d+)([-+]\d{3}))?$/i.exec(
    text.replace(/[−–]/g, '-'),
  );
  return parts ? Number(`${parts[1]}e${parts.at(2) ?? parts.at(3) ?? 0}`) : NaN;
}

export function isNonFiniteWord(text: string): boolean {
  return /^[-+−]?(nan|inf(inity)?|∞|na|n\/a|null|none|#[a-z/0]+[!?]?)$/i.test(text);
}

/** Says why a word is no usable number, and what to do. */
export function complaintAbout(word: string): string {
  const shown = JSON.stringify(word.slice(0, 40));
  if (isNonFiniteWord(word) || Math.abs(numberFrom(word)) === Infinity) {
    return `${shown} is not a finite number; replace it, or remove that equation`;
  }
  return `${shown} is not a number; ${/^[-+]?\d*,\d/.test(word) ? 'write a decimal point' : 'correct it'}`;
}
