/** The JSON Schema of run files, for editors. `npm run schema` writes it to configs/. */
import * as z from 'zod';
import { OBSERVABLE_NAMES, OBSERVABLES } from './measurements.js';
import type { OptionTable } from './options.js';
import { ALL_OPTIONS, TERM_OPTIONS } from './options.js';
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

/** A list of names, each perhaps with options of its own. Those that the top level has too are described there. */
function listOf(description: string, tables: Record<string, OptionTable>): object {
  const sections = Object.entries(tables).map(([name, table]): [string, object] => {
    const properties = Object.entries(propertiesOf(table)).map(([key, own]): [string, object] => [
      key,
      key in TERM_OPTIONS.gauge ? own : { $ref: `#/properties/${key}` },
    ]);
    return [name, objectOf(Object.fromEntries(properties))];
  });
  const items = { anyOf: [{ enum: Object.keys(tables) }, objectOf(Object.fromEntries(sections))] };
  return { description, type: 'array', items };
}

export function runFileSchema(): object {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'quarkgrid run file',
    ...objectOf({
      ...propertiesOf(ALL_OPTIONS),
      terms: listOf(
        'the terms of the action, in place of flavours: a kind, or a kind with its own options',
        TERM_OPTIONS,
      ),
      measure: listOf(
        'what `run` measures on each configuration: a name, or a name with its own options',
        Object.fromEntries(OBSERVABLE_NAMES.map((name) => [name, OBSERVABLES[name].options])),
      ),
      ...Object.fromEntries(RECORD_KEYS.map((key) => [key, { description: 'written by quarkgrid' }])),
    }),
  };
}
