/** A fixed number of real components on each site of a rank's box, or of one parity. Stored as [cell][component][lane]. */
import type { RealArray } from '../kernel/backend.js';
import { packedSpace } from '../krylov/packed-space.js';
import type { VectorSpace } from '../krylov/space.js';
import { spreadSpace } from '../krylov/spread-space.js';
import type { Layout, Parity, Region } from './layout.js';

export class Field {
  private readonly halves: Partial<Record<Parity, Field>> = {};

  constructor(
    readonly layout: Layout,
    readonly components: number,
    readonly region: Region = 'all',
    readonly data: RealArray = layout.backend.allocate(
      layout.precision,
      layout.cellCount(region) * components * layout.lanes,
    ),
  ) {}

  /** How many elements of a whole field would come before these. */
  get missingElements(): number {
    return this.layout.firstCell(this.region) * this.components * this.layout.lanes;
  }

  /** One parity of a whole field, sharing its memory. */
  half(parity: Parity): Field {
    const { layout, components } = this;
    const start = layout.firstCell(parity) * components * layout.lanes;
    const end = start + layout.cellCount(parity) * components * layout.lanes;
    return (this.halves[parity] ??= new Field(layout, components, parity, this.data.subarray(start, end)));
  }

  /** On a site of the whole lattice. It does nothing on a rank that does not have the site. */
  set(site: number, component: number, value: number): void {
    const [{ lanes, slotOfSite }, { partition }] = [this.layout, this.layout.lattice];
    if (partition.boxOf(site) !== partition.ownBox) return;
    const slot = slotOfSite[partition.withinBox(site)];
    const cell = Math.floor(slot / lanes) - this.layout.firstCell(this.region);
    this.data[(cell * this.components + component) * lanes + (slot % lanes)] = value;
  }
}

/** Complex fields as vectors. `run` is the number of real parts in a row in memory, where that is not the lanes. */
export function fieldSpace(layout: Layout, components: number, region: Region, run = layout.lanes): VectorSpace<Field> {
  const dimension = (layout.cellCount(region) * layout.lanes * components) / 2;
  const part = packedSpace(layout, { dimension, run }, () => new Field(layout, components, region));
  const { partition } = layout.lattice;
  return partition.isSplit ? spreadSpace(part, partition.ownBox, partition.boxes.volume, partition) : part;
}
