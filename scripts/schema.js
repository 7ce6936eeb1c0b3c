// Writes the JSON Schema that gives editors completion for hookpost.yaml.
import { writeFileSync } from 'node:fs';
import { settingsJsonSchema } from '../dist/config/schema.js';

writeFileSync('hookpost.schema.json', `${JSON.stringify(settingsJsonSchema(), null, 2)}\n`);
