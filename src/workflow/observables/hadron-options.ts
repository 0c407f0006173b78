/** The options of hadrons.ts. They stand apart since options.ts, which that file needs, joins them to the rest. */

export const HADRON_OPTIONS = {};
