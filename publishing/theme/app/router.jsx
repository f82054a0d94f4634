// Stands in for Remix, which @myst-theme/site expects. A static site needs only these parts.
import { createContext, forwardRef, useContext, useState } from 'react';

export const RouteContext = createContext({ path: '/' });
export const useLocation = () => ({ pathname: useContext(RouteContext).path });
export const useNavigation = () => ({ state: 'idle' });

export function useFetcher() {
  const [fetcher, setFetcher] = useState({ state: 'idle' });
  const load = async (url) => {
    setFetcher({ state: 'loading' });
    const data = await fetch(url).then((response) => response.json()).catch(() => ({}));
    setFetcher({ state: 'idle', data });
  };
  return { ...fetcher, load };
}

// A page is a folder. Its closing slash saves the server a redirect.
const asFolder = (url) => url.replace(/^([^:#?]*\/[\w-]+)(?=#|$)/, '$1/');

export const Link = forwardRef(({ to, prefetch, ...rest }, ref) => (
  <a ref={ref} href={asFolder(to)} {...rest} />
));

export const NavLink = forwardRef(({ className, ...rest }, ref) => {
  const isActive = useLocation().pathname === rest.to;
  const classes = typeof className === 'function' ? className({ isActive }) : className;
  return <Link ref={ref} className={classes} {...rest} />;
});
