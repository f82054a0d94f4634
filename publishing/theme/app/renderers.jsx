// How each kind of node is drawn, where that differs from MyST's own components.
import { ANY_RENDERERS } from '@myst-theme/anywidget';
import { mergeRenderers, useBaseurl, useReferences } from '@myst-theme/providers';
import { DEFAULT_RENDERERS, MyST } from 'myst-to-react';

const useAssets = () => `${useBaseurl()}/assets`;
const StockWidget = ANY_RENDERERS.anywidget.base ?? ANY_RENDERERS.anywidget;

function Picture({ node }) {
  const url = useAssets() + node.url;
  // A plot is wider than a phone, so it links to its full size.
  return (
    <a className="picture" href={url}>
      <img id={node.html_id} src={url} alt={node.alt} style={{ width: node.width }} />
    </a>
  );
}

function Widget({ node }) {
  const assets = useAssets();
  const located = { ...node, esm: assets + node.esm, css: node.css && assets + node.css };
  return <div className="widget"><StockWidget node={located} /></div>;
}

function Table({ node }) {
  return (
    <div className="table-scroll" tabIndex={0}>
      <table><tbody><MyST ast={node.children} /></tbody></table>
    </div>
  );
}

const textOf = (node) => (node.type === 'text' ? node.value : (node.children ?? []).map(textOf).join(''));

// A sentence keeps a readable width, instead of being squeezed by the columns beside it.
function TableCell({ node }) {
  const Cell = node.header ? 'th' : 'td';
  const text = textOf(node);
  const classes = [`text-${node.align ?? 'left'}`, text.length > 60 ? 'wordy' : '', /^\S+$/.test(text) ? 'one-word' : ''];
  return (
    <Cell className={classes.join(' ')} rowSpan={node.rowspan} colSpan={node.colspan}>
      <MyST ast={node.children} />
    </Cell>
  );
}

function Works() {
  const entries = Object.values(useReferences()?.cite?.data ?? {}).map((work) => work.html).sort();
  return entries.map((html) => <p key={html} className="work" dangerouslySetInnerHTML={{ __html: html }} />);
}

// The works that a page cites. The bibliography page has listed them already.
export function References({ page }) {
  if (!page.references.cite.order.length || page.slug === 'bibliography') return null;
  return <section className="references"><h2 id="references">References</h2><Works /></section>;
}

export const renderers = mergeRenderers([
  DEFAULT_RENDERERS,
  {
    anywidget: Widget,
    div: { 'div[class=whole-bibliography]': Works },
    image: Picture,
    table: Table,
    tableCell: TableCell,
  },
]);
