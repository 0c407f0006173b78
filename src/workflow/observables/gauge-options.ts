/** The options of gauge.ts. They stand apart since options.ts, which that file needs, joins them to the rest. */

/** Of the whole family. */
export const GAUGE_OPTIONS = {};
