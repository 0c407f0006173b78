/** Complex numbers inside kernels. Real and imaginary parts lie in separate vectors. */
import type { RealLike } from './values.js';
import { Real } from './values.js';

export class Cx {
  readonly re: Real;
  readonly im: Real;

  constructor(re: RealLike, im: RealLike = 0) {
    this.re = Real.of(re);
    this.im = Real.of(im);
  }

  static readonly zero = new Cx(0);
  static readonly one = new Cx(1);
  static readonly i = new Cx(0, 1);

  parts(): Real[] {
    return [this.re, this.im];
  }

  withParts([re, im]: Real[]): Cx {
    return new Cx(re, im);
  }

  neg(): Cx {
    return new Cx(this.re.neg(), this.im.neg());
  }

  conj(): Cx {
    return new Cx(this.re, this.im.neg());
  }

  add(other: Cx): Cx {
    return new Cx(this.re.add(other.re), this.im.add(other.im));
  }

  sub(other: Cx): Cx {
    return this.add(other.neg());
  }

  /** this + a·b, in the order that makes four fused multiply-adds. */
  addProduct(a: Cx, b: Cx): Cx {
    return new Cx(this.re.add(a.re.mul(b.re)).sub(a.im.mul(b.im)), this.im.add(a.re.mul(b.im)).add(a.im.mul(b.re)));
  }

  mul(other: Cx): Cx {
    return Cx.zero.addProduct(this, other);
  }

  scale(factor: RealLike): Cx {
    return new Cx(this.re.mul(factor), this.im.mul(factor));
  }

  abs2(): Real {
    return this.re.square().add(this.im.square());
  }

  reciprocal(): Cx {
    return this.conj().scale(this.abs2().reciprocal());
  }
}
