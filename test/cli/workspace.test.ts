import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { combinationsIn } from '../../bench/simulate-cytometry/events.ts';
import { gatingMl } from '../../bench/simulate-cytometry/gating-ml.ts';
import { simulateCytometry, writeStudy } from '../../bench/simulate-cytometry/index.ts';
import { readContainer } from '../../node/index.ts';
import { localInputs } from '../../node/run/inputs.ts';
import { MemoryStore } from '../../shared/base/store.ts';
import { expandJob } from '../../shared/pipeline/expand.ts';
import { entriesOf } from '../../shared/pipeline/job.ts';
import { gateAll } from '../../shared/pipeline/run-fits.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { runPass } from '../../shared/pipeline/steps/gate.ts';
import { compass, folder, readCsv, readJson, refuse, succeed } from '../support/index.ts';

const study = simulateCytometry({ people: 3, events: 600 });
const STUDY = { individual_id: 'PATIENT ID', treatment: 'Stim == "Env"', control: 'Stim == "DMSO"' };
const FLAGS = ['--individual-id', STUDY.individual_id, '--treatment', STUDY.treatment, '--control', STUDY.control];
const PREPARE = [...FLAGS, '--category-filter', 'none', '--return-data'];

function written(edit = (text) => text) {
  const home = folder();
  return { home, path: writeStudy({ ...study, workspace: edit(study.workspace) }, home) };
}

const truth = (parent) => study.samples.map((sample) => combinationsIn(sample.truth, parent));
const combinations = ({ samples }) =>
  samples.map(({ total, counts }) => {
    const positive = [1, 2, 3, 4, 5, 6, 7].map((mask) => counts.get(mask) ?? 0);
    return [total - positive.reduce((a, b) => a + b), ...positive];
  });

test('a workspace, and the table that gate makes of it, give the true combinations', async () => {
  const { home, path } = written();
  const [out, populations] = [join(home, 'counts.csv'), join(home, 'populations.csv')];
  const gate = ['gate', path, '--parent', 'CD8', '--out', out, '--populations', populations];
  await succeed(gate);
  expect((await succeed(gate)).stderr).toContain('54 of 54 counts agree');
  for (const container of [await readContainer(path, { parent: 'CD8+' }), await readContainer(out)]) {
    expect(container).toMatchObject({ parent: 'Lymphocytes/CD8+', markers: ['IFNg', 'IL2', 'TNFa'] });
    expect(combinations(container)).toEqual(truth('CD8+'));
  }
  expect(readCsv(populations)).toEqual(
    study.samples.flatMap(({ name, counts }) =>
      Object.entries(counts).map(([population, count]) => ({
        file: name,
        population,
        count: `${count}`,
        stored_count: `${count}`,
      })),
    ),
  );
  await refuse(['gate', path, '--populations', out], /is in the way/);
  await refuse(['gate', path, '--populations', path], /replace an input/);
  await refuse(['gate', path, '--out', out], /several parents/);
  await refuse(['gate', path, '--parent', 'IL2+', '--out', out], /could be/);
});

test('Gating-ML gates every file, and metadata come from a split and a table', async () => {
  const { home } = written();
  writeFileSync(join(home, 'gates.xml'), gatingMl('square'));
  const meta = ['P01', 'P02', 'P03'].map((donor, at) => ({ donor, age: 30 + at }));
  const options = { parent: 'Lymphocytes_CD4', split: 'file={donor}_{antigen}.fcs', meta };
  const container = await readContainer(join(home, 'gates.xml'), options);
  expect(combinations(container)).toEqual(truth('CD4+'));
  expect(container.samples.map((each) => each.meta[container.columns.indexOf('age')]).join()).toBe('30,30,31,31,32,32');
});

test('a stored count that differs is reported with both figures', async () => {
  const count = study.samples[0].counts['Lymphocytes/CD4+'];
  const { home, path } = written((text) => text.replace(/(<Population name="CD4\+"[^>]*count=")\d+/, '$19999'));
  const { stderr } = await succeed(['fit', path, ...PREPARE, '--out', join(home, 'out')]);
  const both = `has ${count} here and 9,999 there`;
  expect(stderr).toContain(both);
  expect(readJson(home, 'out/summary.json').fits[0].count_check).toEqual([
    expect.stringContaining('29 of 30 counts'),
    expect.stringContaining(both),
  ]);
  expect(readFileSync(join(home, 'out/report.html'), 'utf8')).toContain(both);
});

test('files are found below, renamed or in a given folder, and never through a link that leads outside', async () => {
  const { home, path } = written();
  const outside = folder();
  mkdirSync(join(home, 'plate'));
  renameSync(join(home, 'P01_Env.fcs'), join(home, 'plate/P01_Env.fcs'));
  renameSync(join(home, 'P02_Env.fcs'), join(outside, 'P02_Env.fcs'));
  symlinkSync(join(outside, 'P02_Env.fcs'), join(home, 'P02_Env.fcs'));
  symlinkSync(outside, join(home, 'linked'));
  const found = JSON.parse((await succeed(['inspect', path, '--json'])).stdout);
  expect(found.missing_files).toEqual(['P02_Env.fcs']);
  expect(found.parents.map(({ parent }) => parent)).toEqual(['Lymphocytes/CD4+', 'Lymphocytes/CD8+']);
  expect(combinations(await readContainer(path, { parent: 'CD4+', fcs: [home, outside] }))).toEqual(truth('CD4+'));
  writeFileSync(join(home, 'P01_Env.fcs'), readFileSync(join(home, 'plate/P01_Env.fcs')));
  await refuse(['gate', path], /could be any of/);
  await refuse(['gate', path, '--fcs', folder()], /no FCS file/);
});

test("each file is read once for all of a job's parents, and again only when it changes", async () => {
  const { home } = written();
  const [inputs, store, passes] = [localInputs(home), new MemoryStore(), []];
  const counting = (pass) => {
    passes.push(pass.file.name);
    return runPass(inputs, pass);
  };
  const gates = { store, prefix: '', threads: 2, runPass: counting };
  const job = {
    data: 'study.wsp',
    ...STUDY,
    fits: [{ parent: 'CD4+' }, { parent: 'CD8+' }, { parent: 'CD8+', markers: ['IL2', 'TNFa'] }],
  };
  const plan = async () => {
    const sources = new Sources(inputs, gates);
    await gateAll(gates, await sources.gateTasks(entriesOf(job)));
    expect((await expandJob(job, sources)).filter(({ source }) => source)).toHaveLength(3);
    return passes.splice(0).sort();
  };
  expect(await plan()).toEqual(study.samples.map(({ name }) => name));
  expect(await plan()).toEqual([]);
  utimesSync(join(home, 'P02_Env.fcs'), 1, 1);
  expect(await plan()).toEqual(['P02_Env.fcs']);
});

test("the output folder keeps the counts, mends a damaged entry, and spares others' files", async () => {
  const { home, path } = written();
  const cache = join(home, 'out/.compass-cache');
  const fit = ['fit', path, '--parent', 'CD4+', ...PREPARE, '--out', join(home, 'out')];
  await refuse([...fit, '--subset', 'Stimm == 1'], /Stimm/);
  expect(existsSync(cache)).toBe(false);
  await succeed(fit);
  const [damaged, ...others] = readdirSync(cache).map((name) => join(cache, name));
  const [text, stamps] = [readFileSync(damaged, 'utf8'), others.map((each) => statSync(each).ino)];
  writeFileSync(damaged, '{');
  writeFileSync(join(cache, 'mine.json'), '{}');
  await succeed(fit);
  expect([readFileSync(damaged, 'utf8'), others.map((each) => statSync(each).ino)]).toEqual([text, stamps]);
  for (const name of ['P03_Env.fcs', 'P03_DMSO.fcs']) rmSync(join(home, name));
  await succeed([...fit, '--force']);
  expect(readdirSync(cache)).toHaveLength(5);
  expect(readdirSync(cache)).toContain('mine.json');
});

test('gates that some samples spell differently are the same gates', async () => {
  const respell = (sample) =>
    sample.replaceAll('CD4+', 'cd4 +').replaceAll('IL2+', 'IL-2').replaceAll('IFNg+', 'IFN-γ+ ');
  const { home, path } = written((text) => text.replace(/<SampleNode.*?<\/SampleNode>/s, respell));
  const container = await readContainer(path, { parent: 'CD4+', markers: ['IFNγ', 'IL-2', 'TNFa'] });
  expect(container).toMatchObject({ parent: 'Lymphocytes/CD4+', markers: ['IFNg', 'IL2', 'TNFa'] });
  expect(combinations(container)).toEqual(truth('CD4+'));
  const { stderr } = await succeed(['gate', path, '--populations', join(home, 'all.csv')]);
  expect(stderr).toMatch(/"cd4 \+" as "CD4\+".*54 of 54 counts agree/s);
  expect(readCsv(join(home, 'all.csv')).map(({ population }) => population)).toContain('Lymphocytes/cd4 +/IL-2');
});

test.each([
  ['a minus sign', (text) => text.replace('<Population name="IL2+"', '<Population name="IL2-"')],
  ['one sample with both', (text) => text.replace('<Population name="TNFa+"', '<Population name="IL-2+"')],
])('gates stay apart for %s', async (_, edit) => {
  const { stderr } = await compass(['gate', written(edit).path, '--parent', 'CD4+']);
  expect(stderr).toMatch(/lacks the gate.*It has "IFNg\+"/);
  expect(stderr).not.toContain('spell');
});

test('a fit that fails for want of files says that they are missing', async () => {
  const { home, path } = written();
  for (const { name } of study.samples) if (name.includes('Env')) rmSync(join(home, name));
  await refuse(['fit', path, '--parent', 'CD4+', ...PREPARE, '--out', folder()], /no FCS file .* 3 samples.*--fcs/);
});

test('a workspace with no samples is refused as such', async () => {
  const { home, path } = written((text) => text.replace(/<Sample>.*<\/Sample>/s, ''));
  await refuse(['gate', path, '--fcs', home], /has no samples/);
});

test('a missing file is a warning, unless it is a compensation control', async () => {
  const id = /sampleID="(\w+)"/.exec(study.workspace.slice(study.workspace.indexOf('<SampleList')))[1];
  const group = `<GroupNode name="Compensation"><Group><SampleRefs><SampleRef sampleID="${id}"/></SampleRefs></Group></GroupNode>`;
  for (const [added, label] of [
    ['', 'Warning'],
    [group, 'Note'],
  ]) {
    const { home, path } = written((text) => text.replace('</Groups>', `${added}</Groups>`));
    rmSync(join(home, study.samples[0].name));
    expect((await succeed(['gate', path])).stderr).toMatch(new RegExp(`${label}: .*no FCS file`));
  }
});

test('a sample that lacks a marker stops only a fit that uses it', async () => {
  const { home, path } = written((text) => text.replace('<Population name="IL2+"', '<Population name="Other"'));
  const fit = ['fit', path, '--parent', 'CD4+', '--markers', 'IFNg,IL2', ...PREPARE, '--out', join(home, 'out')];
  await refuse(fit, /"P01_DMSO.fcs" lacks the gate/);
  await succeed([...fit, '--subset', '`PATIENT ID` != "P01"']);
});
