import { expect, test } from 'vitest';
import { expectAgreement } from '../support/agreement.ts';
import { external, folder, hasExternal, readJson, succeed } from '../support/index.ts';

test.skipIf(!hasExternal)('the untouched TB export agrees with its reference posterior', async () => {
  const out = folder();
  const selection = [
    '--individual-id',
    'PATIENT ID',
    '--treatment',
    'Stimulation == "ESAT6/CFP10"',
    '--control',
    'Stimulation == "Unstimulated"',
  ];
  const { stderr } = await succeed(['fit', external('real/tb.csv'), ...selection, '--iterations', 3000, '--out', out]);
  expect(stderr).toMatch(/"UnStimulated" was taken to match.*21 individuals and 52 subsets/s);
  expectAgreement(readJson(out, 'result.json'), readJson(external('reference/posterior/tb.json')));
});
