// Replaces the pre-rendered page with a live one: search, previews, theme switch and widgets.
import { createRoot } from 'react-dom/client';
import { Page } from './Page.jsx';

const props = JSON.parse(document.getElementById('page-data').textContent);
// This script is in theme/, so the site's root is found wherever the site is hosted.
const base = new URL('..', import.meta.url).pathname.replace(/\/$/, '');
createRoot(document.getElementById('root')).render(<Page {...props} base={base} />);
