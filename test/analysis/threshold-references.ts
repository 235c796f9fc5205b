// The reference fits of R's optimalThreshold package, and how ours are compared with them.
import { expectNear, referenceFits } from '../support/analyses.ts';
import { readCsv } from '../support/index.ts';

export const FITS = referenceFits('threshold');
export const named = (name) => FITS.find((fit) => fit.name === name);
const TOLERANCES = { median: 0.12, mean: 0.12, lower: 0.25, upper: 0.25, hpdLower: 0.35, hpdUpper: 0.35, mode: 0.6 };

export const optionsOf = ({ spec: { marker, event, distributions, reference, innovative, ...spec } }) => ({
  marker,
  event,
  distributions,
  ...(reference
    ? { arm: 'arm', reference, innovative, cost: spec.r, low_ref: spec.lowRef, tox_ref: spec.toxRef }
    : { prevalence: spec.p, risk: spec.r, low_evt: spec.lowEvt }),
});
export const rowsOf = ({ table, spec }, factor = spec.negateMarker ? -1 : 1) =>
  readCsv(table).map((row) => ({
    ...row,
    [spec.marker]: ['', 'NA'].includes(row[spec.marker]) ? null : factor * row[spec.marker],
  }));

export function expectSummaries(found, expected) {
  for (const [name, summary] of Object.entries(expected)) {
    if (typeof summary === 'number') continue;
    const [group, parameter] = name.split('.');
    const ours = parameter ? found.groups[group].parameters[parameter] : found[name];
    // Degrees of freedom have no mean, so their quantiles are compared as the prior has them, inverted.
    const scale = parameter === 'df' ? (df) => 1 / df : (value) => value;
    const sd = summary.sd?.value ?? Math.abs(scale(summary.upper.value) - scale(summary.lower.value)) / 3.92;
    for (const [field, tolerance] of Object.entries(TOLERANCES))
      if (summary[field])
        expectNear(`${name}.${field}`, scale(ours[field]), scale(summary[field].value), tolerance * sd);
  }
}
