// The page's frame, and the events that concern the whole window.
import { type JSX, render } from 'preact';
import { useEffect } from 'preact/hooks';
import { VERSION } from '../../shared/base/version.ts';
import { Choose } from './choose.tsx';
import { Problem } from './controls.tsx';
import { Drop } from './drop.tsx';
import { droppedFiles } from './files.ts';
import { Fit } from './fit.tsx';
import { PARTS } from './parts.ts';
import { Report } from './report.tsx';
import { Session } from './session.ts';

const STEPS = {
  drop: { name: 'Drop', View: Drop },
  choose: { name: 'Choose', View: Choose },
  fit: { name: 'Fit', View: Fit },
  report: { name: 'Report', View: Report },
};

function App({ session }: { session: Session }): JSX.Element {
  const { step, busy, problem, remark, doubt } = session.state;
  const { View, name: current } = STEPS[step];
  // A new step starts at its heading, for the keyboard and for a screen reader.
  useEffect(() => {
    document.title = `${current} · COMPASS`;
    document.querySelector('h1')?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [current]);
  // The button that settles a doubt goes away with it, and would take the keyboard's place along.
  useEffect(() => {
    if (document.activeElement === document.body) document.querySelector('h1')?.focus({ preventScroll: true });
  }, [doubt]);
  return (
    <>
      <header>
        <span class="brand">COMPASS</span>
        <ol aria-label="Steps">
          {Object.values(STEPS).map(({ name }) => (
            <li key={name} aria-current={name === current ? 'step' : undefined}>
              {name}
            </li>
          ))}
        </ol>
        {(step !== 'drop' || busy) && (
          <button type="button" class="link" onClick={() => session.startAgain()}>
            Start again
          </button>
        )}
      </header>
      <main>
        <div role="status" class={step === 'drop' ? 'narrow' : undefined}>
          {busy && <p class="busy">{busy}</p>}
          {remark && <p class="remark">{remark}</p>}
          {problem && <Problem problem={problem} heading="That did not work" />}
        </div>
        <View session={session} />
      </main>
      <footer>
        <p>
          <strong>Your data stay on this computer.</strong> This page cannot connect to any network, and works offline.
        </p>
        <details>
          <summary>compass-ics {VERSION}, and its licences</summary>
          <pre>{PARTS.licences}</pre>
        </details>
      </footer>
    </>
  );
}

const draw = (): void => render(<App session={session} />, document.getElementById('app') as HTMLElement);
const session = new Session(draw);
draw();

const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes('Files') ?? false;
const highlight = (isOn: boolean): boolean => document.body.classList.toggle('dragging', isOn);

addEventListener('dragover', (event) => highlight(hasFiles(event)) && event.preventDefault());
addEventListener('dragleave', () => highlight(false));
addEventListener('drop', (event) => {
  highlight(false);
  if (!event.dataTransfer || !hasFiles(event)) return;
  event.preventDefault();
  void session.take(droppedFiles(event.dataTransfer));
});
addEventListener('beforeunload', (event) => session.hasWorkToLose && event.preventDefault());
