import { test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { hasRPackage, inR } from '../../support/index.ts';
import { autoregression, diagnose, expectFigures, FIGURES } from './chains.ts';

const random = Random.fromSeed(1, 'chains');

test.skipIf(!hasRPackage('posterior'))(
  'odd, short, antithetic and very sticky chains match posterior too',
  async () => {
    const cases = [
      [301, 0.5],
      [9, 0],
      [14, 0.9],
      [400, -0.6],
      [2001, 0.998],
    ].map(([length, correlation]) => range(3).map(() => autoregression(random, length, correlation)));
    for (const chains of cases) {
      const values = await inR(
        `x <- matrix(c(${chains.flat().join(',\n')}), ncol = 3); library(posterior); show(c(rhat(x), ess_bulk(x), ess_tail(x), mcse_mean(x)))`,
      );
      expectFigures(
        diagnose(chains),
        Object.fromEntries(values.map((value, at) => [FIGURES[at], value])),
        FIGURES.slice(0, 4),
      );
    }
  },
);
