// The work of `compass inspect`.

import { type ContainerOptions, readContainers, workspaceFilesOf } from '../../node/library/containers.ts';
import { aligned, print, printJson } from '../../node/terminal/print.ts';
import { noticeLine } from '../../node/terminal/wording.ts';
import { groupBy, unique } from '../../shared/base/collections.ts';
import { type Noted, noted, noticesOf } from '../../shared/base/notices.ts';
import { plural, quoteList, withCommas } from '../../shared/base/words.ts';
import type { Container } from '../../shared/input/container.ts';
import { maximum, minimum } from '../../shared/numeric/arrays.ts';
import { suggest } from '../../shared/pipeline/suggest.ts';
import { advice, startingCommand, startingJob } from './starting-command.ts';

interface Description extends Pick<Container, 'layout' | 'markers'>, Noted {
  parent: string | null;
  /** The column that gave the totals, if one is known. */
  totals_column: string | null;
  samples: number;
  combinations: number;
  /** The smallest and the largest parent count. */
  cells: number[];
  columns: { name: string; values: string[] }[];
  set_aside: Container['setAside'];
}

function describe(container: Container): Description {
  const { layout, parent, markers, columns, samples, declared, setAside } = container;
  const totals = samples.map(({ total }) => total).filter(Number.isFinite);
  return {
    layout,
    parent: parent ?? null,
    totals_column: container.totalsColumn ?? null,
    markers,
    samples: samples.length,
    combinations: unique([...declared, ...samples.flatMap(({ counts }) => [...counts.keys()])]).length,
    cells: [minimum(totals), maximum(totals)],
    columns: columns.map((name, at) => ({ name, values: unique(samples.map(({ meta }) => meta[at])) })),
    set_aside: setAside,
    ...noted(noticesOf(container).filter(({ code }) => code !== 'columns_set_aside')),
  };
}

function inWords({
  totals_column,
  layout,
  parent,
  markers,
  samples,
  combinations,
  cells,
  columns,
  set_aside,
  notices,
}: Description): string {
  const rows = [
    ['Layout', layout],
    ['Parent', parent ?? 'not named'],
    ['Markers', markers.join(', ')],
    ['Combinations', `${withCommas(combinations)}, besides the cells with no marker`],
    ['Samples', `${withCommas(samples)}, of ${cells.map(withCommas).join(' to ')} cells`],
    ...(totals_column === null ? [] : [['Totals', `from ${quoteList([totals_column])}`]]),
    ...columns.map(({ name, values }, at) => [
      at === 0 ? 'Metadata' : '',
      `${name || '(unnamed)'}: ${quoteList(values, 6)}`,
    ]),
    ...[...groupBy(set_aside, ({ reason }) => reason)].map(([reason, group], at) => [
      at === 0 ? 'Set aside' : '',
      `${plural(group.length, 'column')}, ${reason}: ${quoteList(
        group.map(({ column }) => column),
        4,
      )}`,
    ]),
  ];
  return [aligned(rows, 2), ...notices.map(noticeLine)].join('\n');
}

export async function inspect(paths: string[], options: ContainerOptions, json: boolean | undefined): Promise<void> {
  const workspace = await workspaceFilesOf(paths, options);
  if (workspace) return (await import('./workspace.ts')).inspectWorkspace(paths, options, workspace, json);
  const containers = await readContainers(paths, options);
  const parents = containers.map(describe);
  const suggestion = suggest(containers[0]);
  const command = startingCommand(paths, options, suggestion);
  const job = startingJob(paths, options, suggestion);
  if (json) return printJson({ parents, command, job });
  const several = containers.length > 1 ? ` It makes a fit for each of the ${containers.length} parents.` : '';
  const paragraphs = [
    ...parents.map(inWords),
    advice(suggestion).join('\n'),
    job &&
      `For a fit of each antigen, save this as job.json, and run: compass run job.json --out out/study\n\n${JSON.stringify(job, null, 2)}`,
    `Check the guesses in this command, and run it.${several}`,
    command,
  ];
  print(paragraphs.filter(Boolean).join('\n\n'));
}
