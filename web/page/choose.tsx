// The second step: the choices, and beside them what they would fit.
import type { JSX } from 'preact';
import { groupBy, unique } from '../../shared/base/collections.ts';
import { plural } from '../../shared/base/words.ts';
import { stillToChoose } from '../choices.ts';
import type { Preview } from '../messages.ts';
import { Problem } from './controls.tsx';
import { type DesignProps, Markers, MoreOptions, Questions, Samples } from './design.tsx';
import { Files } from './reading.tsx';
import type { Session } from './session.ts';
import { people, textOf } from './wording.ts';

function FitPreview({ fit, isRows }: { fit: Preview; isRows: boolean }): JSX.Element {
  if ('problem' in fit)
    return (
      <li>
        <strong>{fit.title}</strong>
        <Problem problem={fit.problem} heading="This cannot be fitted" />
      </li>
    );
  return (
    <li>
      <strong>{fit.title}</strong>
      <span>
        {isRows ? plural(fit.people, 'sample pair') : people(fit.people)}, {plural(fit.subsets, 'subset')}
      </span>
      {fit.leftOut.length > 0 && (
        <details>
          <summary>{fit.leftOut.length} left out</summary>
          {[...groupBy(fit.leftOut, ({ reason }) => reason)].map(([reason, all]) => (
            <p class="hint" key={reason}>
              {all.map(({ name }) => name).join(', ')}: {reason}.
            </p>
          ))}
        </details>
      )}
    </li>
  );
}

function Plan({ session, understood, choices }: DesignProps & { session: Session }): JSX.Element {
  const { previews, isPreviewing, gating, results, busy } = session.state;
  const lacking = stillToChoose(choices, understood.isPaired);
  const fits = lacking ? [] : (previews ?? []);
  const ready = fits.flatMap((fit) => ('problem' in fit ? [] : fit));
  const shown = understood.notices.map(textOf);
  const warnings = unique(ready.flatMap((fit) => fit.warnings.map(textOf))).filter((text) => !shown.includes(text));
  const isBlocked = Boolean(lacking || busy || (previews && !isPreviewing && ready.length === 0));
  const waiting = gating ? `Gating FCS files: ${gating.gated} of ${gating.of}…` : 'Counting…';
  return (
    <section class="card plan" aria-label="What will be fitted">
      <h2>What will be fitted</h2>
      <div class="fits" aria-live="polite" aria-busy={isPreviewing}>
        {lacking ? <p class="warning">{lacking}</p> : (!previews || gating) && <p class="hint">{waiting}</p>}
        <ul>
          {fits.map((fit) => (
            <FitPreview key={fit.name} fit={fit} isRows={choices.who.length > 1} />
          ))}
        </ul>
        {warnings.map((text) => (
          <p class="warning" key={text}>
            {text}
          </p>
        ))}
      </div>
      <div class="go">
        <button type="button" class="primary" disabled={isBlocked} onClick={() => session.fit()}>
          Fit
        </button>
        {results && (
          <button type="button" onClick={() => session.go('report')}>
            Back to the report
          </button>
        )}
      </div>
    </section>
  );
}

export function Choose({ session }: { session: Session }): JSX.Element {
  const { setup, understood, choices, doubt } = session.state;
  const design: DesignProps | undefined =
    understood && choices && !doubt ? { understood, choices, choose: (change) => session.choose(change) } : undefined;
  return (
    <div class={design ? undefined : 'narrow'}>
      <h1 tabIndex={-1}>{design ? 'Check these choices' : 'Check your files'}</h1>
      <p class="lead">
        {design
          ? 'They are guesses from your files. Change any that are wrong, and then fit.'
          : 'Settle this below, or start again with other files.'}
      </p>
      <div class={design && 'columns'}>
        <div>
          {setup && <Files session={session} setup={setup} />}
          {design && (
            <>
              <Samples {...design} />
              <Questions {...design} />
              <Markers {...design} />
              <MoreOptions {...design} />
            </>
          )}
        </div>
        {design && <Plan session={session} {...design} />}
      </div>
    </div>
  );
}
