// The small controls that every step is made of.
import type { ComponentChildren, JSX } from 'preact';
import { useId, useRef } from 'preact/hooks';
import type { Notice } from '../../shared/base/notices.ts';
import type { Dropped } from '../messages.ts';
import { pickedFiles } from './files.ts';
import { textOf } from './wording.ts';

interface Labelled {
  label: string;
  hint?: string;
}

function Field({ label, hint, control }: Labelled & { control(props: object): JSX.Element }): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {control({ id, 'aria-describedby': hint && `${id}-hint` })}
      {hint && (
        <p class="hint" id={`${id}-hint`}>
          {hint}
        </p>
      )}
    </div>
  );
}

interface SelectProps<Value> extends Labelled {
  options: [value: Value, text: string][];
  value: Value | undefined;
  /** What to call the choice of nothing. Without it there is no such choice. */
  none?: string;
  onChange(value: Value | undefined): void;
}

export function Select<Value>({ options, value, none, onChange, ...labelled }: SelectProps<Value>): JSX.Element {
  const chosen = options.findIndex(([each]) => JSON.stringify(each) === JSON.stringify(value));
  const control = (props: object): JSX.Element => (
    <select
      {...props}
      value={chosen}
      onChange={({ currentTarget }) => onChange(options[Number(currentTarget.value)]?.[0])}
    >
      {none && <option value={-1}>{none}</option>}
      {options.map(([, text], at) => (
        <option key={text} value={at}>
          {text}
        </option>
      ))}
    </select>
  );
  return <Field {...labelled} control={control} />;
}

export const named = (names: string[]): [string, string][] => names.map((name) => [name, name]);

interface EntryProps extends Labelled {
  value: string | number | undefined;
  placeholder?: string;
  /** Makes it a box for a whole number from this one. */
  least?: number;
  onChange(text: string | undefined): void;
}

export function Entry({ value, placeholder, least, onChange, ...labelled }: EntryProps): JSX.Element {
  const limits: object = least === undefined ? {} : { type: 'number', min: least };
  const control = (props: object): JSX.Element => (
    <input
      {...props}
      {...limits}
      defaultValue={String(value ?? '')}
      placeholder={placeholder}
      onChange={({ currentTarget }) => onChange(currentTarget.value.trim() || undefined)}
    />
  );
  return <Field {...labelled} control={control} />;
}

interface TicksProps extends Labelled {
  options: string[];
  value: string[];
  onChange(value: string[]): void;
}

export function Ticks({ label, hint, options, value, onChange }: TicksProps): JSX.Element | null {
  if (options.length === 0) return null;
  const toggle = (name: string): void =>
    onChange(value.includes(name) ? value.filter((each) => each !== name) : [...value, name]);
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <div class="row">
        {options.map((name) => (
          <label class="tick" key={name}>
            <input type="checkbox" checked={value.includes(name)} onChange={() => toggle(name)} />
            {name}
          </label>
        ))}
      </div>
      {hint && <p class="hint">{hint}</p>}
    </fieldset>
  );
}

interface PickerProps {
  text: string;
  look?: string;
  isFolder?: boolean;
  onPick(files: Dropped[]): void;
}

export function Picker({ text, look, isFolder, onPick }: PickerProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const pick = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    onPick(pickedFiles(currentTarget.files ?? []));
    currentTarget.value = '';
  };
  return (
    <>
      <button type="button" class={look} onClick={() => input.current?.click()}>
        {text}
      </button>
      <input ref={input} type="file" hidden multiple {...(isFolder && { webkitdirectory: true })} onChange={pick} />
    </>
  );
}

const HEADINGS: Record<string, string> = {
  too_large: 'This is too large for a browser tab',
  ambiguous: 'One thing is unclear',
  failed: 'Something went wrong',
};

interface ProblemProps {
  problem: Notice;
  /** The heading, unless the problem's kind has a better one. */
  heading: string;
  children?: ComponentChildren;
}

export const Problem = ({ problem, heading, children }: ProblemProps): JSX.Element => (
  <div class="problem" role="alert">
    <strong>{HEADINGS[problem.code] ?? heading}</strong>
    <p>{textOf(problem)}</p>
    {children}
  </div>
);
