/** The JSON Schema of run files, for editors. `npm run schema` writes it to configs/. */
import { z } from 'zod';
import { OBSERVABLE_NAMES } from './measurements.js';
import type { OptionTable } from './options.js';
import { ALL_OPTIONS, MEASUREMENT_OPTIONS } from './options.js';
import { kebabCase } from './parse-options.js';
import { RECORD_KEYS } from './run-file.js';

function objectOf(properties: Record<string, object>): object {
  return { type: 'object', additionalProperties: false, properties };
}

function propertiesOf(table: OptionTable): Record<string, object> {
  const properties = Object.entries(table).map(([name, { schema, help }]): [string, object] => {
    const { alternatives, ...plain } = z.toJSONSchema(schema, { target: 'draft-7' });
    delete plain.$schema;
    return [kebabCase(name), { description: help, ...(alternatives ? { anyOf: alternatives } : plain) }];
  });
  return Object.fromEntries(properties);
}

export function runFileSchema(): object {
  const references = Object.keys(MEASUREMENT_OPTIONS)
    .map(kebabCase)
    .map((key): [string, object] => [key, { $ref: `#/properties/${key}` }]);
  const withOptions = objectOf(
    Object.fromEntries(OBSERVABLE_NAMES.map((name) => [name, { $ref: '#/definitions/measurement' }])),
  );
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'quarkgrid run file',
    definitions: { measurement: objectOf(Object.fromEntries(references)) },
    ...objectOf({
      ...propertiesOf(ALL_OPTIONS),
      measure: {
        description: 'what `run` measures on each configuration: a name, or a name with its own options',
        type: 'array',
        items: { anyOf: [{ enum: OBSERVABLE_NAMES }, withOptions] },
      },
      ...Object.fromEntries(RECORD_KEYS.map((key) => [key, { description: 'written by quarkgrid' }])),
    }),
  };
}
