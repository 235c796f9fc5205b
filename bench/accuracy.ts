// Converged fits beside long reference runs of the same posterior.
import { loadResult } from '../node/index.ts';
import { answerOf, errorsOf, readReference } from './agreement.ts';
import { printTable, scratchPath, timeCommand } from './measure.ts';
import { cohortStudy, referenceStudies } from './studies.ts';

export async function benchAccuracy(): Promise<void> {
  const studies = [...referenceStudies(), ...cohortStudy()];
  const unfiltered = studies
    .filter(({ name }) => name === 'tb')
    .map(({ args }) => ({ name: 'tb-unfiltered', args: [...args, '--category-filter', 'none'] }));
  const rows = [];
  for (const { name, args } of [...studies, ...unfiltered]) {
    const out = scratchPath(`accuracy-${name}`);
    timeCommand([...args, '--until-converged', '--out', out]);
    const errors = errorsOf(answerOf(await loadResult(out)), readReference(name));
    rows.push([name, ...errors.map((error) => error.toFixed(4))]);
  }
  printTable('Errors of --until-converged at the default seed.', [
    ['study', 'mean_gamma, mean', 'mean_gamma, largest', 'FS, largest', 'PFS, largest'],
    ...rows,
  ]);
}
