import { toCsv } from '../../shared/base/csv.ts';
import { smallStudy } from './index.ts';

export const MARKUP = {
  subject: '</script><img src=x onerror="alert(1)">',
  marker: '<b>IL2',
  arm: "=cmd|' /C calc'!A0 <!--",
  column: '@<i>arm</i>',
};

/** A study with markup or a formula in an identifier, a marker, a metadata value and a column's name. */
export function hostileStudy(design = {}) {
  const [header, ...rows] = smallStudy(design)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const names = { P001: MARKUP.subject, P002: '-P2', P003: "'+P3", placebo: MARKUP.arm };
  return toCsv(
    header.map((name) => (name === 'arm' ? MARKUP.column : name.replace('IL2', MARKUP.marker))),
    rows.map((row) => row.map((cell) => names[cell] ?? cell)),
  );
}
