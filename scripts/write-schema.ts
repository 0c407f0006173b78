/** Rewrites the JSON Schema of run files from the table of options. */
import { writeFileSync } from 'node:fs';
import { runFileSchema } from '../src/workflow/run-file-schema.js';

const path = new URL('../configs/run-file.schema.json', import.meta.url);
writeFileSync(path, `${JSON.stringify(runFileSchema(), null, 2)}\n`);
