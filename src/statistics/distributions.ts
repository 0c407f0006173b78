/** The tail of Fisher's F distribution, through the incomplete beta function I_x(a, b) and its continued fraction. */

/** Stirling's series, after a shift to where it is good to rounding. */
function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const y = 1 / x ** 2;
  const series = (1 / 12 - y * (1 / 360 - y * (1 / 1260 - y / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series;
}

const MAX_TERMS = 10000;

function incompleteBeta(x: number, a: number, b: number): number {
  if (x <= 0) return 0;
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  // 1 + d₁/(1 + d₂/(1 + …)), as a product of the ratios of successive numerators and denominators.
  let [fraction, numerators, denominators] = [1, 1, Infinity];
  for (let k = 1; k < MAX_TERMS; k++) {
    const m = k >> 1;
    const d = (x * (k % 2 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + k - 1) * (a + k));
    [numerators, denominators] = [1 + d / numerators, 1 + d / denominators];
    fraction *= numerators / denominators;
    if (Math.abs(numerators / denominators - 1) < 1e-14) break;
  }
  const logFactor = a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b);
  return Math.exp(logFactor) / (a * fraction);
}

/** The chance that (χ²_k / k) / (χ²_n / n) exceeds `f`. As n grows, this is the chance that χ²_k exceeds k f. */
export function fisherTail(f: number, k: number, n: number): number {
  return incompleteBeta(n / (n + k * f), n / 2, k / 2);
}
