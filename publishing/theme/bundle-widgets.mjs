// node bundle-widgets.mjs FOLDER: make each widget in a staged folder self-contained.
// Jupyter Book publishes a widget as one renamed file, which would lose its relative imports.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const folder = process.argv[2];
await build({
  entryPoints: readdirSync(folder).filter((name) => name.endsWith('.mjs')).map((name) => join(folder, name)),
  absWorkingDir: folder,
  outdir: folder,
  outExtension: { '.js': '.mjs' },
  loader: { '.css': 'text' },
  allowOverwrite: true,
  bundle: true,
  format: 'esm',
  logLevel: 'error',
});
