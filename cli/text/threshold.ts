import type { Threshold } from '../../node/index.ts';
import { aligned } from '../../node/terminal/print.ts';
import { plural } from '../../shared/base/words.ts';
import { between, figure, percent } from './figures.ts';

const RISKS = [
  'riskRef',
  'riskInnov',
  'markerBasedRiskRef',
  'markerBasedRiskInnov',
  'benefitRef',
  'benefitInnov',
] as const;

function conclusion({ marker, decision, threshold: { median, lower, upper } }: Threshold): string {
  if (median === null) return `There is no cut-off of ${marker} to report.`;
  const cutOff = `${figure(median)} (95% credible interval ${between(lower, upper)})`;
  if (!('cost' in decision))
    return `Expect the event where ${marker} is ${decision.low_evt ? 'below' : 'above'} ${cutOff}.`;
  return `Give ${decision.innovative} where ${marker} is ${decision.low_ref ? 'above' : 'below'} ${cutOff}, and ${decision.reference} otherwise.`;
}

export function thresholdText(result: Threshold): string {
  const parameters = Object.entries(result.groups).flatMap(([group, { distribution, n, parameters }]) =>
    Object.entries(parameters).map(([name, { median, lower, upper, rhat, ess_bulk }]) => [
      `${group} (${distribution}, n = ${n})`,
      name,
      figure(median),
      between(lower, upper),
      figure(rhat, 4),
      figure(ess_bulk),
    ]),
  );
  const quantities = (['threshold', ...RISKS] as const).flatMap((name) => {
    if (!result[name]) return [];
    const { median, mean, mode, lower, upper, hpdLower, hpdUpper } = result[name];
    return [[name, figure(median), figure(mean), figure(mode), between(lower, upper), between(hpdLower, hpdUpper)]];
  });
  return [
    aligned([['group', 'parameter', 'median', '95% interval', 'Rhat', 'ESS'], ...parameters], 2),
    aligned([['', 'median', 'mean', 'mode', '95% interval', 'shortest 95%'], ...quantities]),
    `No interior optimum in ${percent(result.fractionNA)} of ${plural(result.draws, 'draw')}.\n${conclusion(result)}`,
  ].join('\n\n');
}
