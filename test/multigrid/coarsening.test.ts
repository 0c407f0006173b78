import { describe, it } from 'vitest';
import { lazy } from '../../src/collections.js';
import { coarseLayoutOf } from '../../src/lattice/gathering.js';
import { scaleComponents } from '../../src/lattice/scale-components.js';
import { galerkin } from '../../src/multigrid/galerkin.js';
import { formulasOf } from '../../src/multigrid/level-formulas.js';
import { Prolongator } from '../../src/multigrid/prolongator.js';
import { BACKENDS } from '../support/backends.js';
import { expectClose as expectWithin, fieldFrom, resultOf } from '../support/fields.js';
import { add, mul, range, scale, sub } from '../support/plain-algebra.js';
import { GAMMA5, PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { blocksOf } from '../support/plain-lattice.js';
import { plainProlongator, withinBlocks } from '../support/plain-multigrid.js';
import { randomSource } from '../support/plain-random.js';
import { blockedOperator, TILINGS } from '../support/tilings.js';

/** A coarse site stores its real parts, then its imaginary parts. */
const planar = (phi) => phi.map((site) => [site.map(({ re }) => re), site.map(({ im }) => im)]);

/** An entry of P or of a coarse hop is off by up to 1.6e-5, and a result sums some hundreds of them at random. */
const expectClose = (actual, expected) => expectWithin(actual, expected, 3e-4);

describe.each(TILINGS)('coarsening $name', (tiling) => {
  const { extents, block, fermion, vectors } = tiling;
  const [u, psi, blocks] = [randomGauge(extents), randomSpinors(extents), blocksOf(extents, block)];
  const testVectors = range(vectors).map((j) => randomSpinors(extents, `test vector ${j}`));
  const phi = randomSource('coarse').matrix(blocks.length, 2 * vectors);

  const [plain, plainP] = [new PlainDirac(u, fermion), plainProlongator(blocks, testVectors)];
  const prolonged = plainP.prolong(phi);
  const whole = plainP.restrict(plain.apply(prolonged));
  const onSite = plainP.restrict(withinBlocks(plain, blocks, prolonged));

  describe.each(BACKENDS)('$name', (backend) => {
    const levels = lazy(() => {
      const d = blockedOperator(backend, u, tiling);
      const spanning = (plainVectors) => {
        const p = new Prolongator(formulasOf(d), vectors, coarseLayoutOf(d.layout));
        p.span(plainVectors.map((v) => fieldFrom(d.layout, v)));
        return p;
      };
      const p = spanning(testVectors);
      const coarse = galerkin(
        d,
        p,
        range(3).map(() => d.space.create()),
      );
      return { d, p, coarse, spanning, x: fieldFrom(coarse.layout, planar(phi)) };
    });

    it('restricts and prolongs with the Gram-Schmidt basis of each aggregate', () => {
      const { d, p, x } = levels();
      const fine = fieldFrom(d.layout, psi);
      expectClose(
        resultOf(x, (out) => p.restrict([out], [fine])),
        planar(plainP.restrict(psi)),
      );
      expectClose(
        resultOf(fine, (out) => p.prolong([out], [x])),
        prolonged,
      );
    });

    it('has PᴴP = 1, even from nearly parallel test vectors', () => {
      const { d, p, x, spanning } = levels();
      const fine = d.space.create();
      for (const each of [p, spanning(testVectors.map((v) => add(psi, scale(1e-4, v))))]) {
        each.prolong([fine], [x]);
        expectClose(
          resultOf(x, (out) => each.restrict([out], [fine])),
          x,
        );
      }
    });

    it('has P γ₅ = γ₅ P', () => {
      const { d, p, coarse, x } = levels();
      const fine = d.space.create();
      p.prolong([fine], [resultOf(x, (out) => scaleComponents(out, x, coarse.chiralSigns()))]);
      expectClose(
        fine,
        prolonged.map((spinor) => mul(GAMMA5[extents.length], spinor)),
      );
    });

    it('has D_c = PᴴDP, with the hops inside a block in the site term', () => {
      const { coarse, x } = levels();
      expectClose(
        resultOf(x, (out) => coarse.apply([out], [x])),
        planar(whole),
      );
      expectClose(
        resultOf(x, (out) => coarse.applySiteTerm([out], [x], -2, [x])),
        planar(sub(onSite, scale(2, phi))),
      );
    });

    it('inverts the site blocks, in place', () => {
      const { coarse } = levels();
      const y = fieldFrom(coarse.layout, planar(onSite));
      coarse.applyInverseSiteTerm([y], [y]);
      expectClose(y, planar(phi));
    });

    it('takes a new mass and twisted mass as a shift', () => {
      const { coarse, x } = levels();
      const other = new PlainDirac(u, { ...fermion, mass: fermion.mass - 0.3, mu: fermion.mu + 0.7 });
      const image = resultOf(x, (out) => coarse.shifted({ re: -0.3, im: 0.7 }).apply([out], [x]));
      expectClose(image, planar(plainP.restrict(other.apply(prolonged))));
    });
  });
});
