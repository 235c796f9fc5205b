// Lists the public surface, one name a line.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildProgram } from '../../cli/program.ts';
import { SETTING_NAMES } from '../../infra/settings.ts';
import * as library from '../../node/index.ts';

const root = (path) => join(import.meta.dirname, '../..', path);
const text = (path) => readFileSync(root(path), 'utf8');

export const commandsOf = (command = buildProgram(() => {}), path = []) => [
  { path, command },
  ...command.commands.flatMap((inner) => commandsOf(inner, [...path, inner.name()])),
];

/** Objects under these are keyed by the user's own names. */
const OPEN = /\.(meta\[\]|meta_types|labels|samples\[\]\.counts|parameters)$/;

function fieldsOf(value, path) {
  if (Array.isArray(value)) return value.flatMap((item) => (item instanceof Object ? fieldsOf(item, `${path}[]`) : []));
  if (!(value instanceof Object) || OPEN.test(path)) return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...fieldsOf(inner, `${path}.${key}`)]);
}

function keysOf(schema, path) {
  const own = Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
    `${path}.${key}`,
    ...keysOf(inner, `${path}.${key}`),
  ]);
  return [
    ...own,
    ...[...(schema.anyOf ?? []), ...(schema.items ? [schema.items] : [])].flatMap((inner) => keysOf(inner, path)),
  ];
}

const exportsOf = (path) =>
  [...text(path).matchAll(/export (?:type )?\{([^}]*)\}/g)].flatMap(([, names]) => names.match(/\w+(?=\s*(,|$))/g));

/** `out` is an empty folder, for a small job whose outputs are listed. */
export async function surface(out) {
  const job = {
    ...JSON.parse(text('examples/one-visit.json')),
    data: root('examples/counts.csv'),
    until_converged: false,
    iterations: 40,
    keep_original_data: true,
  };
  const summary = await library.runJob(job, { out });
  const outcomes = { join: root('examples/outcomes.csv') };
  const trial = {
    marker: 'PFS',
    event: 'infected',
    arm: 'arm',
    reference: 'standard',
    innovative: 'boost',
    iterations: 10,
  };
  const distributions = { EvtRef: 'norm', NoEvtRef: 'undefined', EvtInnov: 'norm', NoEvtInnov: 'norm' };
  const results = {
    result: JSON.parse(readFileSync(join(out, 'result.json'), 'utf8')),
    summary,
    glm: await library.regress(out, {
      ...outcomes,
      formula: 'infected ~ PFS',
      family: 'binomial',
      interest: 'PFS',
      test: [0],
    }),
    rsm: await library.regress(out, { formula: 'PFS ~ age', family: 'logistic', interest: 'age', test: [0] }),
    threshold: await library.threshold(root('examples/two-arms.csv'), { ...trial, distributions }),
    screen: await library.screen(out),
  };
  const names = [
    ...Object.keys(JSON.parse(text('package.json')).exports).map((name) => `entry ${name}`),
    ...exportsOf('node/index.ts').map((name) => `${name in library ? 'export' : 'type'} ${name}`),
    ...[...exportsOf('infra/index.ts'), ...SETTING_NAMES].map((name) => `cdk ${name}`),
    ...commandsOf().flatMap(({ path, command }) =>
      ['', ...command.options.map(({ long }) => long)].map((flag) => ['compass', ...path, flag].join(' ').trim()),
    ),
    ...keysOf(JSON.parse(text('job.schema.json')), 'job'),
    ...Object.entries(results).flatMap(([name, value]) => fieldsOf(value, name)),
    ...['scores', 'mean_gamma', 'magnitudes'].flatMap((name) =>
      readFileSync(join(out, `${name}.csv`), 'utf8')
        .split('\n')[0]
        .split(',')
        .map((column) => `${name}.csv ${column}`),
    ),
  ];
  return [...new Set(names)].sort();
}
