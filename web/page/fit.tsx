// The third step: how far each fit has come.
import type { JSX } from 'preact';
import type { FitProgress } from '../messages.ts';
import type { Session } from './session.ts';

const STAGES: Record<FitProgress['stage'], string> = {
  sampling: 'Sampling',
  checking: 'Checking convergence',
  writing: 'Writing the report',
  finished: 'Done',
  failed: 'Could not be fitted',
};

export function Fit({ session }: { session: Session }): JSX.Element {
  const { running = [], gating } = session.state;
  return (
    <div class="narrow">
      <h1 tabIndex={-1}>Fitting</h1>
      <p class="lead">Keep this tab open. A bar steps back when its fit needs longer to converge.</p>
      <section class="card">
        {running.length === 0 && (
          <p>{gating ? `Gating FCS files: ${gating.gated} of ${gating.of}…` : 'Preparing the counts…'}</p>
        )}
        {running.map(({ title, progress }) => (
          <div class="running" key={title}>
            <strong>{title}</strong>
            <span>{progress ? STAGES[progress.stage] : 'Waiting'}</span>
            <progress aria-label={title} value={progress ? progress.sweeps / progress.target : 0} />
          </div>
        ))}
        <button type="button" onClick={() => session.cancel()}>
          Cancel
        </button>
      </section>
    </div>
  );
}
