// node render.cjs CONTENT SITE: turn Jupyter Book's JSON into one HTML file a page.
// Every address is relative, so the same site works at a domain's root and under a sub-path.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getFooterLinks } from '@myst-theme/common';
import { renderToStaticMarkup } from 'react-dom/server';
import { Page } from './Page.jsx';

// Runs before the first paint, so that a dark page never flashes white.
const CHOOSE_THEME = `document.documentElement.className = localStorage.getItem('myst:theme')
  ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');`;

function Document({ base, ...props }) {
  const { config, page } = props;
  const titles = new Set([page.frontmatter.title, config.title]);
  const raw = (text) => ({ dangerouslySetInnerHTML: { __html: text } });
  return (
    <html lang="en-GB">
      <head>
        <meta charSet="utf-8" />
        <meta name="viewport" content="width=device-width,initial-scale=1" />
        <meta name="description" content={page.frontmatter.description ?? config.description} />
        <title>{[...titles].join(' · ')}</title>
        <link rel="icon" href={`${base}/theme/icon.svg`} />
        <link rel="stylesheet" href={`${base}/theme/katex.min.css`} />
        <link rel="stylesheet" href={`${base}/theme/style.css`} />
        <script {...raw(CHOOSE_THEME)} />
      </head>
      <body>
        <div id="root"><Page {...props} base={base} /></div>
        <script id="page-data" type="application/json" {...raw(JSON.stringify(props).replaceAll('<', '\\u003c'))} />
        <script type="module" src={`${base}/theme/client.js`} />
      </body>
    </html>
  );
}

const [content, site] = process.argv.slice(2);
const read = (file) => JSON.parse(readFileSync(join(content, file), 'utf8'));
const config = read('config.json');
const book = read('book.json');
const [project] = config.projects;
// These are paths on the computer that built the site.
for (const key of ['bibliography', 'plugins', 'toc']) delete project[key];
for (const entry of project.pages) delete entry.short_title;

if (existsSync(join(content, 'public'))) {
  const filter = (file) => !/\.(pdf|whl|ipynb)$/.test(file); // These have plain names in downloads/.
  cpSync(join(content, 'public'), join(site, 'assets'), { recursive: true, filter });
}

for (const slug of [project.index, ...project.pages.map((page) => page.slug).filter(Boolean)]) {
  const page = read(`content/${slug}.json`);
  writeFileSync(join(site, `${slug}.json`), JSON.stringify(page)); // For previews of references.
  page.footer = getFooterLinks(config, undefined, slug);
  const folder = slug === project.index ? '' : slug;
  const html = renderToStaticMarkup(<Document {...{ book, config, page, folder }} base={folder ? '..' : '.'} />);
  mkdirSync(join(site, folder), { recursive: true });
  writeFileSync(join(site, folder, 'index.html'), `<!doctype html>${html}`);
}
