import { existsSync } from 'node:fs';
import { join } from 'node:path';

const GAUGE_DATA = join(import.meta.dirname, '../../../shared/data/gauge');

/** Other programs' files are no part of the repository. Without them their tests skip. */
export const withoutSharedData = !existsSync(GAUGE_DATA);

export function sharedFile(name) {
  return join(GAUGE_DATA, name);
}
