// Lets Node 20 run the benchmark's TypeScript, and the source and test helpers that it imports.
import { register } from 'node:module';

register('./strip-types.js', import.meta.url);
