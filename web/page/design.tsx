// The lists from which the user says how the study was designed.

import type { JSX } from 'preact';
import { SAMPLING_OPTIONS } from '../../shared/pipeline/options/sampling.ts';
import { isAntigen, isControl } from '../../shared/pipeline/suggest.ts';
import { type Choices, comparedAt, markerName, type Selection, USUAL_FILTER } from '../choices.ts';
import type { Column, Understood } from '../messages.ts';
import { Entry, named, Select, Ticks } from './controls.tsx';
import { labelOf } from './wording.ts';

export interface DesignProps {
  understood: Understood;
  choices: Choices;
  choose(change: Partial<Choices>): void;
}

/** A column with more values than these is offered neither as the stimulation nor as a grouping. */
const MOST_STIMULATIONS = 100;
const MOST_LEVELS = 12;

const KINDS = ['Antigen', 'Control', 'Leave out'] as const;

const withExamples = (columns: Column[]): [string, string][] =>
  columns.map(({ name, values }) => [
    name,
    `${name}  (${values.slice(0, 2).join(', ')}${values.length > 2 ? ', …' : ''})`,
  ]);

/** The columns that sort samples into a few sets, and any that the user has in use as such. */
function groupings({ understood, choices }: DesignProps): Column[] {
  const { who, by, stimulation } = choices;
  const isFree = ({ name }: Column): boolean => name !== who[0] && name !== stimulation;
  const isShort = ({ values }: Column): boolean => values.length > 1 && values.length <= MOST_LEVELS;
  return understood.columns.filter(isFree).filter((column) => isShort(column) || [...who, ...by].includes(column.name));
}

const selections = (columns: Column[]): [Selection, string][] =>
  columns.flatMap(({ name, values }) =>
    values.map((value): [Selection, string] => [{ column: name, value }, `${name} is ${value}`]),
  );

function Stimulations({ understood, choices, choose }: DesignProps): JSX.Element {
  const { stimulation, antigens, controls } = choices;
  const values = understood.columns.find(({ name }) => name === stimulation)?.values ?? [];
  const kindOf = (value: string): string => {
    if (antigens.includes(value)) return 'Antigen';
    return controls.includes(value) ? 'Control' : 'Leave out';
  };
  const mark = (value: string, kind: string): void => {
    const having = (wanted: string): string[] =>
      values.filter((each) => (each === value ? kind : kindOf(each)) === wanted);
    choose({ antigens: having('Antigen'), controls: having('Control') });
  };
  return (
    <div class="stimulations">
      {values.map((value, at) => (
        <div key={value} role="radiogroup" aria-label={value}>
          <span>{value}</span>
          <div class="segments">
            {KINDS.filter((kind) => !understood.isPaired || kind !== 'Control').map((kind) => (
              <label key={kind}>
                <input
                  type="radio"
                  name={`stimulation-${at}`}
                  checked={kindOf(value) === kind}
                  onChange={() => mark(value, kind)}
                />
                {kind}
              </label>
            ))}
          </div>
        </div>
      ))}
      {values.length > 0 && <p class="hint">Each antigen gets its own fit. A person’s controls are added together.</p>}
    </div>
  );
}

export function Samples(props: DesignProps): JSX.Element {
  const { understood, choices, choose } = props;
  const { columns, parents, isPaired } = understood;
  const { who, by } = choices;
  const [person, apart] = [who.slice(0, 1), who.slice(1)];
  const others = groupings(props).map(({ name }) => name);
  const without = (names: string[], gone: (string | undefined)[]): string[] =>
    names.filter((name) => !gone.includes(name));
  const setPerson = (name?: string): void =>
    choose({ who: name ? [name, ...without(apart, [name])] : [], by: without(by, [name]) });
  const setStimulation = (stimulation?: string): void => {
    const values = columns.find(({ name }) => name === stimulation)?.values ?? [];
    const controls = isPaired ? [] : values.filter(isControl);
    const rest = { by: without(by, [stimulation]), who: [...person, ...without(apart, [stimulation])] };
    choose({ stimulation, antigens: values.filter(isAntigen), controls, ...rest });
  };
  return (
    <section class="card">
      <h2>Samples</h2>
      <div class="grid">
        <Select
          label={labelOf('individual_id')}
          options={withExamples(columns)}
          value={who[0]}
          none="Choose a column"
          onChange={setPerson}
        />
        <Select
          label="Stimulation"
          options={withExamples(columns.filter(({ values }) => values.length <= MOST_STIMULATIONS))}
          value={choices.stimulation}
          none={isPaired ? 'All alike' : 'Choose a column'}
          onChange={setStimulation}
        />
      </div>
      <Stimulations {...props} />
      <div class="grid">
        {parents.length > 1 && (
          <Select
            label="Cell population"
            options={named(parents)}
            value={choices.parent}
            none="Each in its own fit"
            onChange={(parent) => choose({ parent })}
          />
        )}
        <Ticks
          label={labelOf('by')}
          hint="Scores from separate fits are not on one scale."
          options={others}
          value={by}
          onChange={(next) => choose({ by: next, who: without(who, next) })}
        />
        <Ticks
          label="Keep apart within one fit"
          hint="Use this to compare a person’s visits, or to get enough known negatives."
          options={person.length > 0 ? others : []}
          value={apart}
          onChange={(next) => choose({ who: [...person, ...next], by: without(by, next) })}
        />
      </div>
    </section>
  );
}

export function Questions(props: DesignProps): JSX.Element | null {
  const { choices, choose } = props;
  const columns = groupings(props);
  const apart = columns.filter(({ name }) => choices.who.includes(name, 1) && name !== choices.group);
  if (columns.length === 0 && !choices.group && !choices.negative) return null;
  return (
    <section class="card">
      <h2>
        Groups <small>optional</small>
      </h2>
      <div class="grid">
        <Select
          label={labelOf('compare')}
          hint="The report tests whether they differ."
          options={withExamples(columns)}
          value={choices.group}
          none="None"
          onChange={(group) => choose({ group })}
        />
        <Select
          label={labelOf('negative')}
          hint="People who should not respond. They set the bar for a responder."
          options={selections(columns)}
          value={choices.negative}
          none="None"
          onChange={(negative) => choose({ negative })}
        />
        {choices.group && apart.length > 0 && (
          <Select
            label={labelOf('compare_subset')}
            hint="Each person may count only once in a comparison."
            options={selections(apart)}
            value={comparedAt(choices)}
            none="All samples"
            onChange={(compareAt) => choose({ compareAt })}
          />
        )}
      </div>
    </section>
  );
}

export function Markers({ understood, choices, choose }: DesignProps): JSX.Element {
  const { ignoredMarkers: ignored, rename } = choices;
  const toggle = (marker: string): void =>
    choose({
      ignoredMarkers: ignored.includes(marker) ? ignored.filter((each) => each !== marker) : [...ignored, marker],
    });
  const setName = (marker: string, name: string): void => {
    const pairs = Object.entries({ ...rename, [marker]: name || marker });
    choose({ rename: Object.fromEntries(pairs.filter(([from, to]) => from !== to)) });
  };
  return (
    <section class="card">
      <h2>Markers</h2>
      <div class="markers">
        {understood.markers.map((marker) => (
          <div key={marker}>
            <input
              type="checkbox"
              aria-label={`Use ${marker}`}
              checked={!ignored.includes(marker)}
              onChange={() => toggle(marker)}
            />
            <input
              aria-label={`Name of ${marker}`}
              placeholder={marker}
              defaultValue={markerName(choices, marker)}
              onChange={({ currentTarget }) => setName(marker, currentTarget.value.trim())}
            />
            {markerName(choices, marker) !== marker && <small>was {marker}</small>}
          </div>
        ))}
      </div>
      <p class="hint">Type the names that you want in the figures. Untick a marker to ignore it.</p>
    </section>
  );
}

type NumberKey = 'fewestCells' | 'fewestPeople' | 'countFilterThreshold' | 'iterations' | 'replications' | 'seed';

export function MoreOptions(props: DesignProps): JSX.Element {
  const { choices, choose } = props;
  const number = (
    key: NumberKey,
    least: number,
    usual: string | number,
    hint: string,
    label = labelOf(key),
  ): JSX.Element => (
    <Entry
      {...{ label, hint, least }}
      value={choices[key]}
      placeholder={String(usual)}
      onChange={(text) => choose({ [key]: text && Number(text) })}
    />
  );
  const rare = labelOf('category_filter');
  return (
    <details class="card">
      <summary>More options</summary>
      <div class="grid">
        {number(
          'fewestPeople',
          0,
          USUAL_FILTER.fewestPeople,
          'A subset is tested if at least this many people…',
          `${rare}: people`,
        )}
        {number('fewestCells', 0, USUAL_FILTER.fewestCells, '…have more than this many such cells.', `${rare}: cells`)}
        {number('countFilterThreshold', 0, 0, 'Samples with this many cells or fewer are left out.')}
        <Select
          label={labelOf('subset')}
          options={selections(groupings(props))}
          value={choices.only}
          none="All samples"
          onChange={(only) => choose({ only })}
        />
        {number('iterations', 1, 'Until converged', 'Leave this empty, and the fit runs as long as it needs.')}
        {number(
          'replications',
          1,
          SAMPLING_OPTIONS.replications.default,
          'Independent runs, which must agree with each other.',
        )}
        {number('seed', 0, SAMPLING_OPTIONS.seed.default, 'The same seed gives the same result.')}
      </div>
    </details>
  );
}
