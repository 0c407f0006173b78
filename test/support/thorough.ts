/** The slow variants of tests, which `npm test` has no time for. `npm run validate -- thorough` runs them. */
export const isThorough = process.env.QUARKGRID_THOROUGH === '1';

/** Rows to spread into a table of cases. */
export const ifThorough = (...rows) => (isThorough ? rows : []);
