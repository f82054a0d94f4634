// One page of the book, assembled from the official MyST theme components.
import {
  ArticleProvider, BannerStateProvider, BaseUrlProvider, ProjectProvider, SearchFactoryProvider,
  SiteProvider, TabStateProvider, ThemeProvider, UiStateProvider,
} from '@myst-theme/providers';
import { SEARCH_ATTRIBUTES_ORDERED } from '@myst-theme/search';
import { createSearch } from '@myst-theme/search-minisearch';
import { MyST } from 'myst-to-react';
import { useEffect } from 'react';
import { DocumentOutline } from 'site/components/DocumentOutline.tsx';
import { FooterLinksBlock } from 'site/components/FooterLinksBlock.tsx';
import { Footnotes } from 'site/components/Footnotes.tsx';
import { TopNav } from 'site/components/Navigation/index.tsx';
import { useTheme } from 'site/hooks/theme.tsx';
import { Contents } from './Contents.jsx';
import { References, renderers } from './renderers.jsx';
import { Link, NavLink, RouteContext } from './router.jsx';

const HEADER_HEIGHT = 60;

const makeSearch = ({ records }) =>
  createSearch(records, {
    idField: 'id',
    fields: SEARCH_ATTRIBUTES_ORDERED,
    storeFields: ['hierarchy', 'content', 'url', 'type', 'id', 'position'],
    searchOptions: { fuzzy: 0.2, prefix: true },
  });

function Heading({ page, base }) {
  const { title, subtitle, numbering } = page.frontmatter;
  const chapter = parseInt(numbering?.enumerator?.enumerator ?? numbering?.all?.enumerator, 10);
  return (
    <header className="chapter-heading">
      {chapter > 0 && <p className="chapter-number">Chapter {chapter}</p>}
      <h1>{title}</h1>
      {subtitle && <p className="subtitle">{subtitle}</p>}
      {page.download && (
        <a className="download" href={`${base}/${page.download}`} download>↓ Download as a notebook</a>
      )}
    </header>
  );
}

function Layout({ config, page, base }) {
  return (
    <>
      <a className="skip-link" href="#text">Skip to the text</a>
      <TopNav />
      <div className="book-layout">
        <Contents project={config.projects[0]} current={page.slug} base={base} />
        <main id="text">
          <article className="article">
            <Heading page={page} base={base} />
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

export function Page({ config, page, folder, base }) {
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
    <Layout config={config} page={page} base={base} />,
  );
}
