// A simulated study as a cytometer and FlowJo would save it, with every event's true gates.
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../../shared/base/collections.ts';
import { Random } from '../../shared/numeric/random.ts';
import { countIn, drawEvents, type Events } from './events.ts';
import { encodeEvents, encodeHead, type FcsForm, type Keywords, layoutKeywords } from './fcs.ts';
import { flowJo10, type WorkspaceForm } from './flowjo10.ts';
import { GATES } from './panel.ts';
import type { Listed } from './xml.ts';

export interface Design extends FcsForm, WorkspaceForm {
  people: number;
  /** Any but DMSO draws a response from a vaccinated person. */
  stims: string[];
  events: number;
  /** Each file holds its events this many times over, which makes large files quickly. */
  repeats: number;
  seed: number;
}

export interface SimulatedSample extends Listed {
  /** One repeat of the file's events. */
  truth: Events;
  /** The file is `head`, and then `data` once for each repeat. */
  head: Uint8Array;
  data: Uint8Array;
}

export interface SimulatedStudy {
  design: Design;
  samples: SimulatedSample[];
  /** The text of the FlowJo 10 workspace. */
  workspace: string;
}

const DEFAULTS: Design = {
  people: 8,
  stims: ['DMSO', 'Env'],
  events: 1700,
  repeats: 1,
  seed: 1,
  version: '3.1',
  byteOrder: 'little',
  storage: ['F'],
  spillover: 'square',
  axis: 'biex',
  scatterGate: 'polygon',
};

function simulateSample(design: Design, person: number, stim: string, id: number): SimulatedSample {
  const random = Random.fromSeed(design.seed, id);
  // Every fourth person had the placebo.
  const arm = person % 4 === 3 ? 'Placebo' : 'Vaccine';
  const response = arm === 'Vaccine' && stim !== 'DMSO' ? 0.5 + random.uniform() : 0;
  const truth = drawEvents(random, design.events, response, design.spillover);
  const [patient, events] = [`P${`${person + 1}`.padStart(2, '0')}`, design.events * design.repeats];
  const name = `${patient}_${stim}.fcs`;
  const acquired: Keywords = {
    ...layoutKeywords(design, events),
    $FIL: name,
    $CYT: 'Simulated',
    $DATE: '05-MAR-2024',
    $BTIM: new Date(60_000 * (540 + id)).toISOString().slice(11, 19),
    'PATIENT ID': patient,
    Stim: stim,
  };
  const data = encodeEvents(truth, design);
  return {
    id,
    name,
    events,
    keywords: acquired,
    groups: ['All Samples', arm],
    counts: Object.fromEntries(GATES.map(({ path }) => [path, design.repeats * countIn(truth, path)])),
    truth,
    head: encodeHead(design.version, acquired, data.length * design.repeats),
    data,
  };
}

export function simulateCytometry(changes: Partial<Design> = {}): SimulatedStudy {
  const design = { ...DEFAULTS, ...changes };
  const samples = range(design.people).flatMap((person) =>
    design.stims.map((stim, index) => simulateSample(design, person, stim, person * design.stims.length + index + 1)),
  );
  return { design, samples, workspace: flowJo10(samples, design) };
}

/** Writes `study.wsp` and its FCS files into `folder`, and returns the workspace's path. */
export function writeStudy({ design, samples, workspace }: SimulatedStudy, folder: string): string {
  mkdirSync(folder, { recursive: true });
  for (const { name, head, data } of samples) {
    writeFileSync(join(folder, name), head);
    for (let repeat = 0; repeat < design.repeats; repeat++) appendFileSync(join(folder, name), data);
  }
  writeFileSync(join(folder, 'study.wsp'), workspace);
  return join(folder, 'study.wsp');
}
