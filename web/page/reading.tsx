// Shows how the files were understood, and lets the user settle the reader's doubts.
import type { JSX } from 'preact';
import { unique } from '../../shared/base/collections.ts';
import type { Notice } from '../../shared/base/notices.ts';
import { plural } from '../../shared/base/words.ts';
import { FORMAT_OPTIONS } from '../../shared/pipeline/options/format.ts';
import { READ_OPTIONS } from '../../shared/pipeline/options/reading.ts';
import type { Role, Setup } from '../choices.ts';
import type { Understood } from '../messages.ts';
import { Entry, named, Picker, Problem, Select } from './controls.tsx';
import type { Session } from './session.ts';
import { labelOf, textOf } from './wording.ts';

const { individual_id, rename, ...OPTIONS } = { ...FORMAT_OPTIONS, ...READ_OPTIONS };
type Key = keyof typeof OPTIONS;

const LISTS: Partial<Record<Key, [unknown, string][]>> = {
  decimal: named(['point', 'comma']),
  samples_in: named(['rows', 'columns']),
  frequencies: named(['percent', 'fraction']),
  stack_sheets: [[true, 'yes']],
};

/** When the reader is in doubt about one of these, its message quotes the names to choose from. */
const NAMES: Key[] = ['sheet', 'meta_sheet', 'parent', 'parent_count', 'count_column', 'subset_column', 'sample_id'];

const ROLE_TEXTS: [Role, string][] = [
  ['data', 'Counts or workspace'],
  ['meta', 'Sample details'],
  ['control_data', labelOf('control_data')],
  ['unused', 'Not used'],
];

interface Props {
  session: Session;
  setup: Setup;
}

const change = ({ session, setup }: Props, key: Key, value: unknown): void =>
  void session.read({ ...setup, reading: { ...setup.reading, [key]: value } });

function OptionControl({ option, ...props }: Props & { option: Key }): JSX.Element {
  const { help } = OPTIONS[option];
  const labelled = { label: labelOf(option), hint: `${help[0].toUpperCase()}${help.slice(1)}.` };
  const value = props.setup.reading[option];
  const set = (next: unknown): void => change(props, option, next);
  const list = LISTS[option];
  if (list) return <Select<unknown> {...labelled} options={list} value={value} none="Work it out" onChange={set} />;
  const parse = (text?: string): unknown => (option === 'markers' ? text?.split(/\s*,\s*/) : text);
  return <Entry {...labelled} value={value?.toString()} onChange={(text) => set(parse(text))} />;
}

const mentionsIn = ({ parts }: Notice): { option: Key; value?: unknown }[] =>
  parts.flatMap((part) =>
    typeof part === 'object' && part.option in OPTIONS ? { ...part, option: part.option as Key } : [],
  );

/** The answers that a message itself offers: the values that it gives to options, and the names that it quotes. */
function answersTo(notice: Notice): { option: Key; value: unknown; text: string }[] {
  const mentions = mentionsIn(notice);
  const given = mentions.flatMap(({ option, value }) =>
    value === undefined
      ? []
      : { option, value, text: value === true ? labelOf(option) : `${labelOf(option)}: ${value}` },
  );
  const [first] = mentions;
  if (notice.severity !== 'error' || !first || first.value !== undefined || !NAMES.includes(first.option)) return given;
  const text = textOf(notice).replace(/, (sheet|object) "[^"]*"/g, '');
  const listed = /(?:Found|They share): (.*)/s.exec(text)?.[1] ?? (notice.code === 'ambiguous' ? text : '');
  const names = unique(
    [...listed.matchAll(/"([^"\\]*)"/g)].map(([, name]) => name).filter((name) => !name.includes('…')),
  );
  return [...names.map((name) => ({ option: first.option, value: name, text: name })), ...given];
}

const Answers = ({ notice, ...props }: Props & { notice: Notice }): JSX.Element => (
  <div class="row answers">
    {answersTo(notice).map(({ option, value, text }) => (
      <button type="button" key={text} onClick={() => change(props, option, value)}>
        {text}
      </button>
    ))}
  </div>
);

function Roles({ session, setup }: Props): JSX.Element {
  const assign = (path: string, role: Role = 'unused'): void =>
    void session.read({ ...setup, files: setup.files.map((file) => (file.path === path ? { path, role } : file)) });
  return (
    <div class="grid">
      {setup.files.map(({ path, role }) => (
        <Select key={path} label={path} options={ROLE_TEXTS} value={role} onChange={(next) => assign(path, next)} />
      ))}
    </div>
  );
}

function Facts({ understood, ...props }: Props & { understood: Understood }): JSX.Element {
  const { samples, markers, parents, notices } = understood;
  const { split } = props.setup.reading;
  const list = (some: Notice[]): JSX.Element[] =>
    some.map((notice) => (
      <div key={textOf(notice)} class={notice.severity}>
        {textOf(notice)}
        <Answers {...props} notice={notice} />
      </div>
    ));
  const notes = notices.filter(({ severity }) => severity === 'note');
  return (
    <>
      <p>
        <strong>{plural(samples, 'sample')}</strong> with <strong>{plural(markers.length, 'marker')}</strong>
        {parents.length > 0 && `, in ${parents.join(' and ')}`}.
        {split && ` Their names were split into columns, as ${split}.`}
      </p>
      {list(notices.filter(({ severity }) => severity !== 'note'))}
      {notes.length > 0 && (
        <details>
          <summary>{plural(notes.length, 'note')} on what was assumed</summary>
          {list(notes)}
        </details>
      )}
    </>
  );
}

export function Files(props: Props): JSX.Element {
  const { session, setup } = props;
  const { doubt, understood } = session.state;
  const asked = unique(doubt ? mentionsIn(doubt).map(({ option }) => option) : []);
  const controls = (keys: Key[]): JSX.Element => (
    <div class="grid">
      {keys.map((key) => (
        <OptionControl key={key} {...props} option={key} />
      ))}
    </div>
  );
  const isOne = setup.files.length === 1;
  return (
    <section class="card">
      <div class="heading">
        <h2>{isOne ? setup.files[0].path : 'Your files'}</h2>
        <div class="row">
          <Picker text="Add files" look="link" onPick={(files) => session.take(files)} />
          <Picker text="Add a folder" look="link" isFolder onPick={(files) => session.take(files)} />
        </div>
      </div>
      {doubt ? (
        <Problem problem={doubt} heading="This cannot be read yet">
          <Answers {...props} notice={doubt} />
          {controls(asked)}
        </Problem>
      ) : (
        understood && <Facts {...props} understood={understood} />
      )}
      {!isOne && <Roles {...props} />}
      <details>
        <summary>Change how the files are read</summary>
        {controls((Object.keys(OPTIONS) as Key[]).filter((key) => !asked.includes(key)))}
      </details>
    </section>
  );
}
