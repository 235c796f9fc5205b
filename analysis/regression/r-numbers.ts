// Prints numbers as R does, because they appear in the names of terms and levels.

const scientific = (value: number): string =>
  value.toExponential().replace(/e([+-])(\d)$/, (_, sign, digit) => `e${sign}0${digit}`);

/** A number in R code: 15 digits at most, and scientific only if that is shorter. */
export function deparseNumber(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? 'Inf' : '-Inf';
  const rounded = Number(value.toPrecision(15));
  return scientific(rounded).length < String(rounded).length || String(rounded).includes('e')
    ? scientific(rounded)
    : String(rounded);
}

/** C's %g format. It rounds an exact tie to the even digit, where `toPrecision` rounds it up. */
export function significant(value: number, digits: number): string {
  if (!Number.isFinite(value)) return value > 0 ? 'Inf' : '-Inf';
  const [mantissa, exponent] = Math.abs(value).toExponential(60).split('e');
  const kept = mantissa.slice(0, digits + 1);
  const isEvenTie = /^50*$/.test(mantissa.slice(digits + 1)) && /[02468]\.?$/.test(kept);
  const size = Number(isEvenTie ? `${kept}e${exponent}` : Math.abs(value).toPrecision(digits));
  const rounded = Math.sign(value) * size;
  return size !== 0 && (size < 1e-4 || size >= 10 ** digits) ? scientific(rounded) : String(rounded);
}
