// The first step: files come in.
import type { JSX } from 'preact';
import type { Dropped } from '../messages.ts';
import { Picker } from './controls.tsx';
import { PARTS } from './parts.ts';
import type { Session } from './session.ts';

export function Drop({ session }: { session: Session }): JSX.Element {
  const take = (files: Dropped[]): void => void session.take(files);
  return (
    <div class="narrow">
      <h1 tabIndex={-1}>Find out who responded, and with which T&nbsp;cells</h1>
      <p class="lead">COMPASS compares samples with their controls, for every combination of cytokines.</p>
      <div class="target">
        <svg viewBox="0 0 48 48" width="48" height="48" aria-hidden="true">
          <path d="M24 6v24m-9-9 9 9 9-9M8 30v10h32V30" />
        </svg>
        <h2>Drop your files here</h2>
        <div class="row">
          <Picker text="Choose files" look="primary" onPick={take} />
          <Picker text="Choose a folder" isFolder onPick={take} />
        </div>
        <p>
          No data to hand?{' '}
          <button
            type="button"
            class="link"
            onClick={() => take([{ path: 'example.csv', blob: new Blob([PARTS.example]) }])}
          >
            Try the example
          </button>
        </p>
      </div>
      <dl class="kinds">
        <div>
          <dt>Tables of counts</dt>
          <dd>CSV, Excel or R files with a count for each Boolean gate, as FlowJo exports them.</dd>
        </div>
        <div>
          <dt>A FlowJo workspace</dt>
          <dd>The folder that holds the workspace and its FCS files. Your own gates are used.</dd>
        </div>
        <div>
          <dt>Earlier results</dt>
          <dd>A zip that you saved from this page, to read again or to change.</dd>
        </div>
      </dl>
    </div>
  );
}
