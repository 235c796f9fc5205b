// The last step: the report, in a frame that grows to hold it.
import type { JSX } from 'preact';
import { fitTitle } from '../titles.ts';
import { Select } from './controls.tsx';
import type { Session } from './session.ts';

/** A job's report links to its fits' reports, which are not files here. */
function adopt(frame: HTMLIFrameElement, session: Session): void {
  const body = frame.contentDocument?.body;
  if (!body) return;
  const resize = (): void => frame.style.setProperty('height', `${body.offsetHeight + 2}px`);
  new ResizeObserver(() => requestAnimationFrame(resize)).observe(body);
  body.addEventListener('click', (event) => {
    const href = (event.target as Element).closest('a')?.getAttribute('href');
    if (!href) return;
    event.preventDefault();
    if (href.startsWith('#')) body.ownerDocument.getElementById(href.slice(1))?.scrollIntoView();
    else if (href.endsWith('report.html')) void session.show(href.replace(/report\.html$/, ''));
  });
  // A file that is dropped on the frame would otherwise replace the page, and lose the results.
  for (const type of ['dragover', 'drop']) body.addEventListener(type, (event) => event.preventDefault());
}

export function Report({ session }: { session: Session }): JSX.Element {
  const { results, report, understood, busy } = session.state;
  const fits = results?.fits ?? [];
  const options = fits
    .filter(({ converged }) => converged !== null)
    .map(({ folder, labels }): [string, string] => [folder, fitTitle(Object.entries(labels))]);
  return (
    <>
      <div class="heading">
        <div>
          <h1 tabIndex={-1}>Your results</h1>
          <p class="lead">
            {results?.holdsData
              ? 'The zip holds this report, the tables, and your data and choices.'
              : 'The zip holds this report, the tables and your choices. Your data are too large to go in it.'}
          </p>
        </div>
        <div class="row tools">
          {fits.length > 1 && (
            <Select
              label="Show"
              options={options}
              value={report?.folder}
              none="All fits"
              onChange={(folder) => session.show(folder ?? '')}
            />
          )}
          {understood && (
            <button type="button" onClick={() => session.go('choose')}>
              Change choices
            </button>
          )}
          <button type="button" class="primary" onClick={() => busy || session.save()}>
            Save results
          </button>
        </div>
      </div>
      <iframe
        key={report?.folder}
        title="Report"
        srcdoc={report?.html}
        onLoad={({ currentTarget }) => adopt(currentTarget, session)}
      />
    </>
  );
}
