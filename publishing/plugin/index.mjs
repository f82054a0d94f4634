// The book's MyST plugin. It hands each executed page to __main__.py, and gives any theme plain nodes.
import { execFile, execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, relative, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { inRoot, python } from './python.mjs';

function fromTheme(name) {
  if (!existsSync(inRoot('publishing/theme/node_modules'))) throw new Error('Run `make setup` first.');
  return createRequire(inRoot('publishing/theme/package.json'))(name);
}

const options = { cwd: inRoot(''), maxBuffer: Infinity };
const ask = (command, input = null) =>
  JSON.parse(execFileSync(python, ['-m', ...command], { ...options, input: JSON.stringify(input) }));

Object.assign(process.env, ask(['publishing.prepare'], process.cwd()));

// This does not block, since Jupyter Book is meanwhile executing the next chapter.
async function complete(pages) {
  const running = promisify(execFile)(python, ['-m', 'publishing.plugin', 'pages'], options);
  running.child.stdin.end(JSON.stringify(pages));
  return JSON.parse((await running).stdout);
}

// Pages that come from the cache arrive together, so one call serves them all.
let batch;
async function completed(tree, path) {
  batch ??= { pages: {}, answer: setTimeout(500).then(() => {
    const { pages } = batch;
    batch = undefined;
    return complete(pages);
  }) };
  batch.pages[path] = tree;
  return (await batch.answer)[path];
}

// Jupyter Book publishes a widget as one renamed file, which would lose its relative imports.
// Under `start` this stage comes again after each edit, so the widget keeps its module's name.
const bundleWidgets = {
  name: 'bundle-widgets',
  stage: 'project',
  plugin: (_, { selectAll }) => (tree, file) => {
    for (const widget of selectAll('anywidget', tree)) {
      const folder = dirname(resolve(file.path));
      const entryPoints = [resolve(folder, (widget.module ??= widget.esm))];
      const outfile = inRoot(`_build/widgets/${basename(widget.module)}`);
      fromTheme('esbuild').buildSync({ entryPoints, outfile, bundle: true, format: 'esm', loader: { '.css': 'text' } });
      widget.esm = relative(folder, outfile);
    }
  },
};

const completePages = {
  name: 'complete-pages',
  stage: 'document',
  plugin: (_, { selectAll }) => async (tree, file) => {
    const katex = fromTheme('katex');
    tree.children = (await completed(tree, resolve(file.path))).children;
    for (const formula of selectAll('inlineMath', tree)) {
      if (!formula.error) formula.html ??= katex.renderToString(formula.value);
    }
  },
};

let reference;
const api = {
  name: 'api',
  doc: "A module's public names, from their docstrings.",
  arg: { type: String, required: true },
  run: ({ arg }, file, { parseMyst }) => parseMyst((reference ??= ask(['publishing.plugin', 'api']))[arg]).children,
};

// Jupyter Book evaluates the expression, and cells.py moves its value into the widget's model.
const widget = {
  name: 'widget',
  doc: "An anywidget whose model is one of the chapter's dictionaries.",
  arg: { type: String, required: true },
  options: { data: { type: String, required: true } },
  run: ({ arg, options: { data } }, file, { parseMyst }) => {
    const [directive] = parseMyst(`:::{anywidget} ${arg}\n{}\n:::`).children;
    const value = `__import__("IPython").display.JSON(${data})`;
    return [{ ...directive.children[0], children: [{ type: 'inlineExpression', value }] }];
  },
};

export default { name: 'The book', directives: [api, widget], transforms: [completePages, bundleWidgets] };
