/**
 * Prints a value with two digits of its error in brackets, as in 0.5937(12), and a systematic error after that, as in
 * 0.5937(12)(3). The larger of the two sets the digits. Without an error it prints ten digits.
 */
export function formatWithError(value: number, error: number | null, systematic: number | null = null): string {
  if (!error || !Number.isFinite(error)) return String(Number(value.toPrecision(10)));
  const errors = systematic === null ? [error] : [error, systematic];
  const size = Math.max(Math.abs(value), ...errors);
  if (size < 1e-3) {
    const exponent = Math.floor(Math.log10(size));
    const unit = 10 ** exponent;
    return `${formatWithError(value / unit, error / unit, systematic && systematic / unit)}e${exponent}`;
  }
  const largest = Number(Math.max(...errors).toPrecision(2));
  const decimals = Math.min(20, Math.max(0, 1 - Math.floor(Math.log10(largest))));
  const digits = (part: number): string => {
    const rounded = Number(part.toPrecision(2));
    return largest >= 1 ? rounded.toFixed(decimals) : (rounded * 10 ** decimals).toFixed(0);
  };
  // The statistical error never shows as none.
  const parts = errors.map((part, k) => digits(k === 0 ? Math.max(part, 10 ** -decimals) : part));
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, '') + parts.map((part) => `(${part})`).join('');
}

/** The error is that of the complex value, not of each part: (1602.4 - 0.7i) ± 2.1. */
export function formatComplex({ re, im }: { re: number; im: number }, error: number | null = null): string {
  const digits = (value: number): string => formatWithError(value, error).replace(/\(.*\)/, '');
  const value = `${digits(re)} ${im < 0 ? '-' : '+'} ${digits(Math.abs(im))}i`;
  return error ? `(${value}) ± ${digits(error)}` : value;
}
