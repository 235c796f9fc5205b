// Writes the simulated data in examples/.
import { writeFileSync } from 'node:fs';
import { simulate } from '../bench/simulate.ts';
import { simulateCytometry, writeStudy } from '../bench/simulate-cytometry/index.ts';
import { toCsv } from '../shared/base/csv.ts';
import { Random } from '../shared/numeric/random.ts';

const { csv, strength } = simulate({
  individuals: 48,
  markers: ['IFNg', 'IL2', 'TNFa', 'CD154', 'IL4'],
  antigens: ['Env', 'Gag'],
  visits: [1, 2],
  seed: 3,
});
writeFileSync('examples/counts.csv', csv);

// A stronger response protects against infection.
const random = Random.fromSeed(3, 'outcomes');
const outcomes = [...strength].map(([subject, response]) => [subject, Number(random.logistic() < 1 - 3.5 * response)]);
writeFileSync('examples/outcomes.csv', toCsv(['subject', 'infected'], outcomes));

// Two bytes a reading keep the FCS files small.
writeStudy(simulateCytometry({ storage: ['I16'] }), 'examples/workspace');
