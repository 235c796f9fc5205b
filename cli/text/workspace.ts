// `compass inspect` for a workspace. It reads the FCS files' keywords, and none of their events.
import type { ContainerOptions } from '../../node/library/containers.ts';
import type { WorkspaceFiles } from '../../node/library/workspaces.ts';
import { localInputs } from '../../node/run/inputs.ts';
import { aligned, print, printJson } from '../../node/terminal/print.ts';
import { noticeLine } from '../../node/terminal/wording.ts';
import { groupBy, unique } from '../../shared/base/collections.ts';
import { noted, noticesOf, uniqueNotices } from '../../shared/base/notices.ts';
import { MemoryStore } from '../../shared/base/store.ts';
import { plural, quote, quoteList } from '../../shared/base/words.ts';
import { allPopulations, choosePanels, likelyPanels } from '../../shared/cytometry/markers.ts';
import type { Survey } from '../../shared/cytometry/samples.ts';
import { describeSpecimens } from '../../shared/cytometry/table.ts';
import type { Population } from '../../shared/cytometry/types.ts';
import { descriptionsOf } from '../../shared/input/tables/descriptions.ts';
import { gatesInThread } from '../../shared/pipeline/steps/gate.ts';
import { suggest } from '../../shared/pipeline/suggest.ts';
import { forGuessing, varying } from '../../shared/pipeline/telling-columns.ts';
import { Workspaces } from '../../shared/pipeline/workspaces.ts';
import { advice, startingCommand, startingJob } from './starting-command.ts';

const MOST_LINES = 200;

const plain = (name: string): string => quote(name).slice(1, -1);

function treeLines(populations: Population[]): string[] {
  const family = groupBy(populations, ({ parent = '' }) => parent);
  const under = (parent: string, depth: number): string[] =>
    (family.get(parent) ?? []).flatMap(({ path, name, kind, refusal }) => [
      `${'  '.repeat(depth)}${plain(name)}${kind === 'boolean' ? '  (Boolean)' : ''}${refusal ? '  (cannot be gated)' : ''}`,
      ...(path === '' ? [] : under(path, depth + 1)),
    ]);
  const lines = under('', 1);
  return lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), '  … and more, which --json lists'] : lines;
}

/** The workspace's own keywords are all there is to show of samples that have no file. */
function keywordTable({ specimens, missing, groups }: Survey): { columns: string[]; rows: string[][] } {
  if (specimens.length > 0) return describeSpecimens(specimens, groups);
  const columns = unique(missing.flatMap(({ keywords }) => Object.keys(keywords))).filter(
    (name) => !/^\$?P\d/.test(name),
  );
  return { columns, rows: missing.map(({ keywords }) => columns.map((name) => keywords[name] ?? '')) };
}

export async function inspectWorkspace(
  paths: string[],
  given: ContainerOptions,
  { data, meta, fcs, options }: WorkspaceFiles,
  json: boolean | undefined,
): Promise<void> {
  const inputs = localInputs('.');
  const workspaces = new Workspaces(inputs, gatesInThread(inputs, new MemoryStore(), ''));
  const survey = await workspaces.survey(data, fcs);
  const { source, specimens, missing } = survey;
  const populations = allPopulations(specimens.length > 0 ? specimens : missing);
  const panels =
    options.parent === undefined
      ? likelyPanels(populations, source, options.markers)
      : choosePanels(populations, options, source);
  const containers = specimens.length > 0 && panels.length > 0 ? await workspaces.outline(survey, meta, options) : [];
  const first = containers.at(0);
  const columns = varying(first ? descriptionsOf(first) : keywordTable(survey));
  const notices = uniqueNotices([...survey.notices, ...containers.flatMap(noticesOf)]);
  const suggestion = first && suggest(forGuessing(first));
  const command = suggestion && startingCommand(paths, given, suggestion);
  const job = suggestion && startingJob(paths, given, suggestion);
  const parents = panels.map(({ parent, markers }, at) => ({
    layout: 'workspace',
    parent,
    markers: containers[at]?.markers ?? markers,
    samples: containers[at]?.samples.length ?? 0,
  }));
  if (json) {
    const tree = populations.map(({ path, kind, refusal }) => ({ path, kind, refusal }));
    const absent = missing.map(({ name }) => name);
    return printJson({ parents, populations: tree, columns, missing_files: absent, ...noted(notices), command, job });
  }
  const labelled = (label: string, lines: string[]): string[][] =>
    lines.map((line, at) => [at === 0 ? label : '', line]);
  const rows = [
    ['Layout', 'workspace'],
    ['Samples', `${plural(specimens.length, 'sample')} with an FCS file, and ${missing.length} without`],
    ...labelled(
      'Parents',
      parents.map(({ parent, markers }) => `${plain(parent)}: ${markers.map(plain).join(', ')}`),
    ),
    ...labelled(
      'Metadata',
      columns.map(({ name, values }) => `${plain(name)}: ${quoteList(values, 6)}`),
    ),
  ];
  const several = parents.length > 1 ? ` It makes a fit for each of the ${parents.length} parents.` : '';
  const paragraphs = [
    ['Gates', ...treeLines(populations)].join('\n'),
    [aligned(rows, 2), ...notices.map(noticeLine)].join('\n'),
    panels.length === 0 && 'No population has gates like cytokines under it. Choose one with --parent.',
    suggestion && advice(suggestion).join('\n'),
    job &&
      `For a fit of each antigen, save this as job.json, and run: compass run job.json --out out/study\n\n${JSON.stringify(job, null, 2)}`,
    command && `Check the guesses in this command, and run it.${several}\n\n${command}`,
  ];
  print(paragraphs.filter(Boolean).join('\n\n'));
}
