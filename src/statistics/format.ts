/** Prints a value with two digits of its error in brackets, as in 0.5937(12). Without an error it prints ten digits. */
export function formatWithError(value: number, error: number | null): string {
  if (!error || !Number.isFinite(error)) return String(Number(value.toPrecision(10)));
  const size = Math.max(Math.abs(value), error);
  if (size < 1e-3) {
    const exponent = Math.floor(Math.log10(size));
    return `${formatWithError(value / 10 ** exponent, error / 10 ** exponent)}e${exponent}`;
  }
  const rounded = Number(error.toPrecision(2));
  const decimals = Math.min(20, Math.max(0, 1 - Math.floor(Math.log10(rounded))));
  const digits = rounded >= 1 ? rounded.toFixed(decimals) : (rounded * 10 ** decimals).toFixed(0);
  return `${value.toFixed(decimals)}(${digits})`;
}

/** The error is that of the complex value, not of each part: (1602.4 - 0.7i) ± 2.1. */
export function formatComplex({ re, im }: { re: number; im: number }, error: number | null = null): string {
  const digits = (value: number): string => formatWithError(value, error).replace(/\(.*\)/, '');
  const value = `${digits(re)} ${im < 0 ? '-' : '+'} ${digits(Math.abs(im))}i`;
  return error ? `(${value}) ± ${digits(error)}` : value;
}
