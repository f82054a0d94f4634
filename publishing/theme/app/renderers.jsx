// How each kind of node is drawn, where that differs from MyST's own components.
import { ANY_RENDERERS } from '@myst-theme/anywidget';
import { mergeRenderers, useBaseurl } from '@myst-theme/providers';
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

export const renderers = mergeRenderers([
  DEFAULT_RENDERERS,
  { image: Picture, anywidget: Widget, table: Table },
]);
