/**
 * S(t) = Σ_i x_i x_(i+t). Short lags are summed directly. For long ones the series is cut into blocks of L values, each
 * padded to 2L and transformed to X_k; then S(t < L) is the inverse transform of Σ_k X̄_k(j) [X_k(j) + (−1)^j X_(k+1)(j)].
 */

const [DIRECT_LAGS, LAGS_PER_PASS] = [96, 6];
/** Below so many products, a transform saves nothing. */
const DIRECT_PRODUCTS = 2e5;
const FIRST_BLOCK = 1024;

/** An in-place radix-2 Fourier transform of the given size, a power of two. */
function transformOfSize(size: number): (re: Float64Array, im: Float64Array) => void {
  const cos = new Float64Array(size / 2).map((_, k) => Math.cos((2 * Math.PI * k) / size));
  const sin = new Float64Array(size / 2).map((_, k) => -Math.sin((2 * Math.PI * k) / size));
  const reversed = new Int32Array(size);
  for (let k = 1; k < size; k++) reversed[k] = (reversed[k >> 1] >> 1) | (k & 1 ? size >> 1 : 0);
  return (re, im) => {
    for (let k = 0; k < size; k++) {
      const j = reversed[k];
      if (j <= k) continue;
      const r = re[k],
        i = im[k];
      re[k] = re[j];
      im[k] = im[j];
      re[j] = r;
      im[j] = i;
    }
    for (let half = 1, stride = size / 2; half < size; half *= 2, stride >>= 1) {
      for (let first = 0; first < size; first += 2 * half) {
        for (let p = first, q = first + half, w = 0; p < first + half; p++, q++, w += stride) {
          const r = re[q] * cos[w] - im[q] * sin[w];
          const i = re[q] * sin[w] + im[q] * cos[w];
          re[q] = re[p] - r;
          im[q] = im[p] - i;
          re[p] += r;
          im[p] += i;
        }
      }
    }
  };
}

function byTransform(x: Float64Array, block: number): Float64Array {
  const size = 2 * block;
  const transform = transformOfSize(size);
  const zeros = (): Float64Array => new Float64Array(size);
  const [totalRe, totalIm] = [zeros(), zeros()];
  let [re, im, nextRe, nextIm] = [zeros(), zeros(), zeros(), zeros()];
  for (let first = block * Math.floor((x.length - 1) / block); first >= 0; first -= block) {
    [re, im, nextRe, nextIm] = [nextRe.fill(0), nextIm.fill(0), re, im];
    re.set(x.subarray(first, first + block));
    transform(re, im);
    for (let j = 0, sign = 1; j < size; j++, sign = -sign) {
      const r = re[j] + sign * nextRe[j];
      const i = im[j] + sign * nextIm[j];
      totalRe[j] += re[j] * r + im[j] * i;
      // Conjugated, so that the forward transform inverts it.
      totalIm[j] -= re[j] * i - im[j] * r;
    }
  }
  transform(totalRe, totalIm);
  return totalRe.subarray(0, block).map((value) => value / size);
}

/** S(t) to S(t + 5). One sum alone would wait for each addition, and for memory. */
function directly(x: Float64Array, t: number): number[] {
  // prettier-ignore
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, x1 = 0, x2 = 0, x3 = 0, x4 = 0, x5 = 0;
  for (let i = t; i < x.length; i++) {
    const own = x[i];
    const x0 = x[i - t];
    s0 += own * x0;
    s1 += own * x1;
    s2 += own * x2;
    s3 += own * x3;
    s4 += own * x4;
    s5 += own * x5;
    x5 = x4;
    x4 = x3;
    x3 = x2;
    x2 = x1;
    x1 = x0;
  }
  return [s0, s1, s2, s3, s4, s5];
}

/** S as a function of the lag, which computes no more than is asked of it. */
export function lagProducts(x: Float64Array): (t: number) => number {
  const direct: number[][] = [];
  let transformed: Float64Array = new Float64Array(0);
  return (t) => {
    if (t >= x.length) return 0;
    if (t < DIRECT_LAGS || t * x.length < DIRECT_PRODUCTS) {
      const pass = Math.floor(t / LAGS_PER_PASS);
      return (direct[pass] ??= directly(x, pass * LAGS_PER_PASS))[t % LAGS_PER_PASS];
    }
    if (t >= transformed.length) {
      const lags = Math.min(x.length, Math.max(FIRST_BLOCK, 16 * t));
      transformed = byTransform(x, 2 ** Math.ceil(Math.log2(lags)));
    }
    return transformed[t];
  };
}
