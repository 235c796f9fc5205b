import type { Screen } from '../../node/index.ts';
import { aligned } from '../../node/terminal/print.ts';
import { plural, withCommas } from '../../shared/base/words.ts';
import { figure, percent } from './figures.ts';

const [ROWS_SHOWN, LABELS_SHOWN] = [10, 2];

export function screenText(screen: Screen): string {
  const { counts, logP, q, classesFdr } = screen;
  const components = screen.theta.map((theta, k) => [
    k + 1 === screen.background ? `${k + 1} (background)` : String(k + 1),
    figure(theta),
    percent(screen.mixtures[k]),
  ]);
  const labels = Object.entries(screen.labels).slice(0, LABELS_SHOWN);
  const strongest = [...logP.keys()]
    .filter((row) => classesFdr[row] !== null)
    .sort((a, b) => logP[a] - logP[b])
    .slice(0, ROWS_SHOWN)
    .map((row) => [
      ...labels.map(([, values]) => values[row]),
      ...[counts.treatment[row], counts.control[row]].map(String),
      figure(screen.enrichment[row]),
      figure(q[row]),
      String(classesFdr[row]),
    ]);
  const header = [...labels.map(([name]) => name), 'treatment', 'control', 'enrichment', 'q', 'class'];
  return [
    aligned([['component', 'theta', 'share'], ...components]),
    ...(strongest.length > 0 ? [`The strongest calls:\n${aligned([header, ...strongest], labels.length)}`] : []),
    ...(screen.noiseCv === null ? [] : [`Allowed for a CV of ${percent(screen.noiseCv)} between wells.`]),
    `Called ${withCommas(screen.called)} of ${plural(q.length, 'row')} at q ≤ ${screen.fdr}; ${withCommas(screen.passesT.filter(Boolean).length)} had enough cells to test.${screen.totals ? '' : ' Cell totals were taken to be equal.'}`,
  ].join('\n\n');
}
