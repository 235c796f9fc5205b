import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { gammaAt, loadResult, readContainer, readContainers } from '../../../node/index.ts';
import { specify } from '../../../shared/pipeline/spec.ts';
import {
  ENV_FLAGS,
  file,
  folder,
  hasR,
  hasRPackage,
  inR,
  largestGap,
  smallStudy,
  succeed,
} from '../../support/index.ts';
import { countsOf } from '../../support/reading.ts';

describe.skipIf(!hasR)('objects saved by R', () => {
  const data = file(smallStudy());
  const load = `d <- read.csv(${JSON.stringify(data)}, check.names = FALSE, stringsAsFactors = TRUE)`;

  test('a data frame is read from any compression, beside functions that are never run', async () => {
    const cwd = folder();
    await inR(
      `${load}; d$row <- seq_len(nrow(d)); d$label <- as.character(d$row); d$age <- sort(d$age); d$day <- as.Date("2026-01-15")
      trap <- compiler::cmpfun(function(x = quote(a + b)) { for (i in 1:3) file.create("ran"); function() x })
      others <- list(new.env(), sum, y ~ x, as.raw(1:3), 2i, lm, getNamespace("stats"), expression(1)); delayedAssign("later", trap())
      for (z in c("gzip", "bzip2", "xz")) for (v in 2:3) save(trap, others, later, d, file = paste0(z, v), compress = z, version = v, eval.promises = FALSE)
      saveRDS(d, "plain", compress = FALSE); saveRDS(d, "ascii", ascii = TRUE)`,
      { cwd },
    );
    const expected = countsOf(await readContainer(data));
    for (const name of ['gzip2', 'gzip3', 'bzip22', 'bzip23', 'xz2', 'xz3', 'plain']) {
      const container = await readContainer(join(cwd, name));
      expect(countsOf(container), name).toEqual(expected);
      expect(container.samples[1].meta.slice(-3)).toEqual(['2', '2', '2026-01-15']);
    }
    await expect(readContainer(join(cwd, 'ascii'))).rejects.toThrow(/without ascii/);
    for (const name of ['xz3', 'bzip23']) {
      const bytes = readFileSync(join(cwd, name));
      for (const broken of [
        bytes.subarray(0, 300),
        Buffer.concat([bytes.subarray(0, 300), bytes.subarray(-12)]),
        bytes.map((byte, at) => (at === 200 ? ~byte : byte)),
      ]) {
        await expect(readContainer(file(broken))).rejects.toThrow(/damaged/);
      }
    }
  });

  test('n_s and n_u matrices are joined by name', async () => {
    const cwd = folder();
    await inR(
      `${load}; side <- function(s) { m <- as.matrix(d[d$stim == s, -(1:4)]); rownames(m) <- d$subject[d$stim == s]; m }
      n_s <- side("Env"); n_u <- side("negctrl")[8:1, 8:1]; save(n_s, n_u, file = "two.rda")`,
      { cwd },
    );
    const [matrices] = await readContainers(join(cwd, 'two.rda'));
    const wide = specify(await readContainer(data, { individual_id: 'subject' }), {
      treatment: 'stim == "Env"',
      control: 'stim == "negctrl"',
    });
    expect(specify(matrices, {}).study.data).toMatchObject({ n_s: wide.study.data.n_s, n_u: wide.study.data.n_u });
  });
});

describe('an exported result', async () => {
  const out = folder();
  const rds = join(out, 'fit.rds');
  await succeed(['fit', file(smallStudy().replaceAll('P00', '0é')), ...ENV_FLAGS, '--iterations', 90, '--out', out]);
  await succeed(['export', out, '--rds', rds]);
  const result = await loadResult(out);
  const draws = await result.loadDraws();

  test.skipIf(!hasR)('opens in base R', async () => {
    const values = await inR(
      `x <- readRDS("fit.rds"); stopifnot(inherits(x, "COMPASSResult"), is.data.frame(x$data$meta), is.numeric(x$data$meta$age), nrow(x$data$meta) == 8,
        identical(x$fit$call$treatment, quote(stim == "Env")), rownames(x$fit$mean_gamma)[2] == "0\\u00e92", isTRUE(all.equal(apply(x$fit$gamma, 1:2, mean), x$fit$mean_gamma)))
      show(c(x$fit$gamma[3, 2, ], x$fit$alpha_s[7, 2], x$data$n_u[3, 2], x$fit$posterior[[3]]$logd[2]))`,
      { cwd: out },
    );
    expect(values).toEqual([
      ...Array.from({ length: 90 }, (_, t) => gammaAt(draws, t, 2, 1)),
      draws.alphaS[6 * draws.subsets + 1],
      result.data.n_u[2][1],
      result.fit.posterior.logd[2][1],
    ]);
  });

  test.skipIf(!hasRPackage('COMPASS'))("is scored and plotted by R's package", async () => {
    const values = await inR(
      `suppressMessages(library(COMPASS)); x <- readRDS("fit.rds"); pdf(NULL)
      invisible(capture.output(print(x), summary(x), scores(x), plot(x, "arm"))); show(c(FunctionalityScore(x), PolyfunctionalityScore(x)))`,
      { cwd: out },
    );
    expect(largestGap(values, [result.scores.FS, result.scores.PFS])).toBeLessThan(1e-12);
  });
});
