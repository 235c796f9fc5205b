// The standard normal quantile, by algorithm AS 241 (Wichura 1988, Applied Statistics 37, 477–484).

// The coefficients of ratios of polynomials: eight of the numerator and eight of the denominator, highest power first.
const CENTRE: StaticArray<f64> = [
  2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987, 13731.69376550946, 1971.5909503065513,
  133.14166789178438, 3.3871328727963665, 5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
  5394.196021424751, 687.1870074920579, 42.31333070160091, 1,
];
const TAIL: StaticArray<f64> = [
  7.745450142783414e-4, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684, 3.6478483247632045,
  5.769497221460691, 4.630337846156546, 1.4234371107496835, 1.0507500716444169e-9, 5.475938084995345e-4,
  0.015198666563616457, 0.14810397642748008, 0.6897673349851, 1.6763848301838038, 2.053191626637759, 1,
];

function evaluate(coefficients: StaticArray<f64>, x: f64): f64 {
  let numerator = 0.0;
  let denominator = 0.0;
  for (let j = 0; j < 8; j++) {
    numerator = numerator * x + coefficients[j];
    denominator = denominator * x + coefficients[8 + j];
  }
  return numerator / denominator;
}

/** For p at least 2e-11 from 0 and from 1, which covers the ranks of any array. */
export function normalQuantile(p: f64): f64 {
  const q = p - 0.5;
  if (abs(q) <= 0.425) return q * evaluate(CENTRE, 0.180625 - q * q);
  return copysign(evaluate(TAIL, sqrt(-Math.log(min(p, 1.0 - p))) - 1.6), q);
}
