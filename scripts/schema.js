// Writes what gives editors completion: the JSON Schema for hookpost.yaml, and the type for `loadConfig({ settings })`.
import { writeFileSync } from 'node:fs';
import { settingsJsonSchema } from '../dist/config/schema.js';
import { settingsType } from './settings-type.js';

const schema = settingsJsonSchema();
writeFileSync('hookpost.schema.json', `${JSON.stringify(schema, null, 2)}\n`);
writeFileSync('src/config/settings.generated.ts', settingsType(schema));
