// The book's table of contents: beside the page on a wide screen, behind the menu on a narrow one.
import { useNavOpen } from '@myst-theme/providers';
import { useEffect, useRef } from 'react';

export function Contents({ project, current, base }) {
  const [isOpen] = useNavOpen();
  const panel = useRef(null);
  useEffect(() => {
    const here = panel.current.querySelector('[aria-current]');
    panel.current.scrollTop = here.offsetTop - panel.current.clientHeight / 2;
  }, [isOpen]);

  const chapters = project.pages.filter((entry) => entry.slug);
  const link = (slug, address, children) => (
    <a key={slug} href={address} aria-current={slug === current ? 'page' : undefined}>{children}</a>
  );
  return (
    <nav ref={panel} aria-label="Contents" className={isOpen ? 'book-contents open' : 'book-contents'}>
      {link(project.index, `${base}/`, 'Front page')}
      {project.pages.map((entry) =>
        entry.slug
          ? link(entry.slug, `${base}/${entry.slug}/`, <>
              <span>{chapters.indexOf(entry) + 1}</span>{entry.short_title ?? entry.title}
            </>)
          : <p key={entry.title}>{entry.title}</p>,
      )}
    </nav>
  );
}
