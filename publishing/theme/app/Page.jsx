// One page of the book, assembled from the official MyST theme components.
import {
  ArticleProvider, BannerStateProvider, BaseUrlProvider, ProjectProvider, SearchFactoryProvider,
  SiteProvider, TabStateProvider, ThemeProvider, UiStateProvider,
} from '@myst-theme/providers';
import { MyST } from 'myst-to-react';
import { useEffect } from 'react';
import { DocumentOutline } from 'site/components/DocumentOutline.tsx';
import { FooterLinksBlock } from 'site/components/FooterLinksBlock.tsx';
import { Footnotes } from 'site/components/Footnotes.tsx';
import { TopNav } from 'site/components/Navigation/index.tsx';
import { useTheme } from 'site/hooks/theme.tsx';
import { Contents, Downloads } from './Contents.jsx';
import { References, renderers } from './renderers.jsx';
import { Link, NavLink, RouteContext } from './router.jsx';
import { makeSearch } from './search.jsx';

const HEADER_HEIGHT = 60;

function Heading({ book, page, base, isFront }) {
  const number = book.numbers[page.slug];
  const notebook = Object.fromEntries((page.frontmatter.downloads ?? []).map((file) => [file.title, file.filename]));
  return (
    <header className="chapter-heading">
      {number && <p className="chapter-number">{isNaN(number) ? 'Appendix' : 'Chapter'} {number}</p>}
      <h1>{page.frontmatter.title}</h1>
      <div className="page-links">
        <Downloads files={isFront ? book.downloads : notebook} base={base} />
        {Object.entries(book.links[page.slug]).map(([text, url]) => <a key={text} href={url}>{text} ↗</a>)}
      </div>
    </header>
  );
}

function Layout({ book, config, page, base }) {
  const [project] = config.projects;
  return (
    <>
      <a className="skip-link" href="#text">Skip to the text</a>
      <TopNav />
      <div className="book-layout">
        <Contents book={book} project={project} current={page.slug} base={base} />
        <main id="text">
          <article className="article">
            <Heading book={book} page={page} base={base} isFront={page.slug === project.index} />
            <MyST ast={page.mdast} />
            <Footnotes />
            <References page={page} />
            <FooterLinksBlock links={page.footer} />
          </article>
        </main>
        <div className="page-outline"><DocumentOutline maxdepth={2} isMargin /></div>
      </div>
    </>
  );
}

export function Page({ book, config, page, folder, base }) {
  const [theme, setTheme] = useTheme({ useLocalStorage: true });
  useEffect(() => {
    document.documentElement.className = theme;
    document.documentElement.dataset.live = ''; // Tells the tests that the script has taken over.
  }, [theme]);
  const references = { ...page.references, article: page.mdast };
  const providers = [
    [RouteContext.Provider, { value: { path: `${base}/${folder}` } }],
    [ThemeProvider, { theme, setTheme, renderers, Link, NavLink, top: HEADER_HEIGHT }],
    [BaseUrlProvider, { baseurl: base }],
    [SiteProvider, { config }],
    [ProjectProvider],
    [SearchFactoryProvider, { factory: makeSearch }],
    [UiStateProvider],
    [TabStateProvider],
    [ArticleProvider, { kind: page.kind, frontmatter: page.frontmatter, references }],
    [BannerStateProvider],
  ];
  return providers.reduceRight(
    (inner, [Provider, props]) => <Provider {...props}>{inner}</Provider>,
    <Layout book={book} config={config} page={page} base={base} />,
  );
}
