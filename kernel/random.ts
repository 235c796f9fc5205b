// A chain's random stream: Blackman and Vigna's xoshiro128++, whose four words of state seedrandom provides.
import { log } from './math';

/** Strictly inside (0, 1). */
export function uniformOf(word: u32): f64 {
  return (f64(word) + 0.5) * (1.0 / 4294967296.0);
}

export class Random {
  constructor(
    private a: u32,
    private b: u32,
    private c: u32,
    private d: u32,
  ) {}

  save(words: StaticArray<u32>): void {
    words[0] = this.a;
    words[1] = this.b;
    words[2] = this.c;
    words[3] = this.d;
  }

  word(): u32 {
    const a = this.a;
    const b = this.b;
    const c = this.c ^ a;
    const d = this.d ^ b;
    const word = rotl<u32>(a + this.d, 7) + a;
    this.a = a ^ d;
    this.b = b ^ c;
    this.c = c ^ (b << 9);
    this.d = rotl<u32>(d, 11);
    return word;
  }

  uniform(): f64 {
    return uniformOf(this.word());
  }

  logUniform(): f64 {
    return log(this.uniform());
  }

  logistic(): f64 {
    const u = this.uniform();
    return log(u / (1.0 - u));
  }

  /** Marsaglia's polar method. The second variate is dropped, so that there is no state to save. */
  normal(): f64 {
    let x = 0.0;
    let radius = 1.0;
    while (radius >= 0.999999999) {
      x = 2.0 * this.uniform() - 1.0;
      const y = 2.0 * this.uniform() - 1.0;
      radius = x * x + y * y;
    }
    return x * sqrt((-2.0 * log(radius)) / radius);
  }

  /** The logarithm of a Gamma(shape, 1) variate (Marsaglia and Tsang 2000). The variate itself could underflow. */
  logOfGamma(shape: f64): f64 {
    if (shape < 1) return this.logOfGamma(shape + 1.0) + this.logUniform() / shape;
    const d = shape - 1.0 / 3.0;
    const c = 1.0 / sqrt(9.0 * d);
    let v = 0.0;
    let isAccepted = false;
    while (!isAccepted) {
      const x = this.normal();
      const root = 1.0 + c * x;
      v = root * root * root;
      isAccepted = root > 0 && this.logUniform() < 0.5 * x * x + d * (1.0 - v + log(v));
    }
    return log(d * v);
  }

  /** The logit of a Beta(a, b) variate. */
  logitOfBeta(a: f64, b: f64): f64 {
    return this.logOfGamma(a) - this.logOfGamma(b);
  }
}
