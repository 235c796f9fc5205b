import tychei from 'seedrandom/lib/tychei.js';
import { fastLog } from './fast-math.ts';

/** A random stream from seedrandom. Its state is four integers, which also seed a chain in the kernel. */
export class Random {
  private readonly generator: ReturnType<typeof tychei>;

  private constructor(generator: ReturnType<typeof tychei>) {
    this.generator = generator;
  }

  /** Streams of one seed are independent of each other. */
  static fromSeed(seed: number, stream: number | string): Random {
    return new Random(tychei(`${seed}/${stream}/compass`, { state: true }));
  }

  save(): Int32Array {
    const { a, b, c, d } = this.generator.state();
    return Int32Array.of(a, b, c, d);
  }

  /** A uniform variate strictly between 0 and 1. */
  uniform(): number {
    return (this.generator.int32() + 2147483648.5) / 4294967296;
  }

  logUniform(): number {
    return fastLog(this.uniform());
  }

  logistic(): number {
    const u = this.uniform();
    return fastLog(u / (1 - u));
  }

  /** Marsaglia's polar method. The second variate is dropped, so that there is no state to save. */
  normal(): number {
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius < 0.999999999) return x * Math.sqrt((-2 * fastLog(radius)) / radius);
    }
  }

  /** The logarithm of a Gamma(shape, 1) variate (Marsaglia and Tsang 2000). With a tiny shape, the variate itself would underflow. */
  logOfGamma(shape: number): number {
    if (shape < 1) return this.logOfGamma(shape + 1) + this.logUniform() / shape;
    const d = shape - 1 / 3;
    const c = 1 / Math.sqrt(9 * d);
    for (;;) {
      const x = this.normal();
      const root = 1 + c * x;
      if (root <= 0) continue;
      const v = root * root * root;
      if (this.logUniform() < 0.5 * x * x + d * (1 - v + fastLog(v))) return fastLog(d * v);
    }
  }

  /** The logit of a Beta(a, b) variate. */
  logitOfBeta(a: number, b: number): number {
    return this.logOfGamma(a) - this.logOfGamma(b);
  }
}
