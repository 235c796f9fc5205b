import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { regress } from '../../node/index.ts';
import { folder, hasRPackage, inR } from '../support/index.ts';

const CASES = 'cbind(ncases, ncontrols)';
const MENARCHE = 'cbind(Menarche, Total - Menarche) ~ Age';

/** The data set, the formula, the family, and any subset or weights. Only R needs `start`. */
const MODELS = [
  ['esoph', `${CASES} ~ agegp + tobgp + alcgp`, 'binomial'],
  ['esoph', `${CASES} ~ agegp + tobgp * alcgp`, 'quasibinomial'],
  ['esoph', `${CASES} ~ 0 + tobgp + alcgp`, 'binomial()'],
  ['esoph', `${CASES} ~ agegp + as.integer(alcgp)`, 'binomial', { subset: 'agegp != "45-54"' }],
  ['esoph', `${CASES} ~ factor(tobgp, ordered = FALSE) + as.numeric(agegp)`, 'binomial(cloglog)'],
  ['menarche', MENARCHE, 'binomial(link = "probit")'],
  ['menarche', MENARCHE, 'binomial(link = cauchit)'],
  ['menarche', 'Menarche/Total ~ poly(Age, 3)', 'quasibinomial("probit")', { weights: 'Total' }],
  ['birthwt', 'low ~ smoke + ht', 'binomial(link = "log")', { start: 'c(-1, 0, 0)' }],
  ['birthwt', 'low ~ smoke + factor(race)', 'binomial(link = "identity")'],
  ['birthwt', 'low ~ smoke + ui', 'binomial(link = "sqrt")'],
  ['birthwt', 'low ~ factor(race, labels = c("white", "black", "other")) + pmin(ftv, 2)', 'binomial'],
  ['birthwt', 'low ~ cut(age, c(-Inf, 20, 25, Inf)) + I(lwt > median(lwt))', 'binomial'],
  ['birthwt', 'bwt ~ factor(race, 3:1, "r") + ifelse(ptl > 0, "some", "none")', 'gaussian'],
  ['birthwt', 'bwt ~ cut(lwt, quantile(lwt), include.lowest = TRUE)', 'gaussian(link = "log")'],
  ['birthwt', 'I(bwt < 2500) ~ ifelse(smoke == 1, lwt, 0) + I(age/100000)', 'gaussian'],
  ['warpbreaks', 'breaks ~ wool * tension', 'quasipoisson'],
  ['warpbreaks', 'breaks ~ wool/tension', 'poisson(link = "sqrt")'],
  ['warpbreaks', 'breaks ~ wool + tension %in% wool', 'poisson(link = "identity")'],
  ['warpbreaks', 'breaks ~ tension %in% wool', 'poisson'],
  ['warpbreaks', 'breaks ~ interaction(wool, tension)', 'quasipoisson(link = "sqrt")'],
  ['warpbreaks', 'breaks ~ relevel(tension, ref = 2) + ordered(wool)', 'poisson'],
  ['warpbreaks', 'breaks/2 ~ ordered(tension, levels = c("H", "M", "L"))', 'quasipoisson(identity)'],
  ['quine', 'Days ~ (Eth + Sex + Age)^2', 'quasipoisson'],
  ['quine', 'Days ~ (Eth + Sex + Age + Lrn)^3 - Age:Lrn', 'poisson'],
  ['quine', 'Days ~ Sex/(Age + Eth * Lrn)', 'poisson'],
  ['quine', 'Days ~ Eth + Sex + (Age + Lrn) %in% (Eth + Sex)', 'poisson'],
  ['Insurance', 'Claims ~ District + Group + Age + offset(log(Holders))', 'poisson'],
  ['trees', 'Volume ~ log(Girth, 2) + log(Height, base = 3)', 'inverse.gaussian(link = "log")'],
  ['trees', 'Volume ~ Girth + Height', 'inverse.gaussian(link = "identity")'],
  ['trees', 'Volume ~ Girth + Height', 'Gamma(link = "sqrt")'],
  ['trees', 'Volume ~ poly(Girth, 2, raw = TRUE) + poly(Height, 1)', 'gaussian(link = "sqrt")'],
  ['mtcars', 'mpg ~ wt + hp', 'inverse.gaussian', { weights: 'gear', start: 'c(0.002, 0, 0)' }],
  ['mtcars', 'mpg ~ wt', 'inverse.gaussian(link = "inverse")'],
  ['mtcars', 'mpg ~ poly(wt, 2) * factor(am)', 'Gamma'],
  ['mtcars', 'mpg ~ relevel(factor(carb), ref = 2) + as.numeric(factor(cyl))', 'gaussian'],
  ['mtcars', 'mpg ~ relevel(factor(cyl), ref = 3) + relevel(factor(gear), "4")', 'gaussian'],
  ['mtcars', 'mpg ~ ordered(carb) + scale(wt, scale = FALSE) + scale(hp, center = FALSE)', 'gaussian'],
  ['mtcars', 'mpg ~ round(wt) + round(drat, 1) + round(hp, -1) + as.integer(qsec)', 'gaussian'],
  ['mtcars', 'qlogis(mpg/40) ~ asinh(hp) + pmax(wt, 3, drat) + rank(cyl)', 'gaussian'],
  ['mtcars', 'mpg ~ cut(disp, 4) + cut(wt, 3, labels = FALSE)', 'gaussian'],
  ['mtcars', 'mpg ~ cut(hp, c(0, 110, 175, 1000), right = FALSE, ordered_result = TRUE)', 'gaussian'],
  ['mtcars', 'mpg ~ cut(wt, c(0, 3.125, 6)) + as.numeric(factor(carb))', 'gaussian', { subset: 'carb != 2' }],
  ['mtcars', 'mpg ~ 0 + wt:factor(am) + hp + hp:factor(vs)', 'gaussian'],
  ['airquality', 'Ozone ~ poly(Temp, 2) + scale(Wind) + rank(Day)', 'Gamma(log)', { subset: 'Month > 6' }],
  ['airquality', 'Ozone ~ I((Temp - mean(Temp))/sd(Temp)) + cut(Wind, 3)', 'gaussian', { subset: 'Month < 9' }],
  ['airquality', 'Ozone ~ I(Solar.R - mean(Solar.R, na.rm = TRUE)) + ordered(Month)', 'quasipoisson'],
  ['airquality', 'Temp ~ rank(Ozone) + rank(Solar.R, na.last = "keep", ties.method = "min")', 'gaussian'],
  ['ChickWeight', 'weight ~ ordered(Time) + Diet/Time', 'Gamma(link = "log")'],
];

// R's standard errors lag one iteration behind, so it is run to a tight tolerance. A tighter one would stop it
// from finding aliased columns, for which it uses epsilon / 1000.
const script = (out) => `
library(MASS)
save <- function(at, name, fit) {
  saveRDS(get(name), file.path(${JSON.stringify(out)}, paste0(name, ".rds")))
  se <- sqrt(diag(vcov(fit)))
  writeLines(c(sprintf("%.17g\\t%.17g\\t%.17g", deviance(fit), fit$null.deviance, fit$aic),
    sprintf("%s\\t%.17g\\t%.17g", names(se), coef(fit), se)), file.path(${JSON.stringify(out)}, at))
}
${MODELS.map(([data, formula, family, options = {}], at) => {
  const rest = Object.entries(options).map(([key, value]) => `, ${key} = ${value}`);
  return `save(${at}, "${data}", glm(${formula}, ${family}, ${data}${rest.join('')}, epsilon = 1e-10, maxit = 200))`;
}).join('\n')}`;

describe.skipIf(!hasRPackage('MASS'))("glm on R's own data sets", () => {
  let out = '';
  beforeAll(async () => {
    out = folder();
    await inR(script(out));
  });

  test.each(MODELS.map((model, at) => [...model.slice(0, 3), model[3], at]))(
    '%s: %s, %s',
    async (data, formula, family, options, at) => {
      const [totals, ...rows] = readFileSync(join(out, String(at)), 'utf8')
        .trimEnd()
        .split('\n')
        .map((line) => line.split('\t'));
      const { subset, weights } = options ?? {};
      const fit = await regress(join(out, `${data}.rds`), { formula, family, subset, weights });
      expect(fit.terms).toEqual(rows.map(([term]) => term));
      rows.forEach(([term, estimate, se], j) => {
        if (estimate === 'NA') {
          expect(fit.estimate[j], term).toBeNull();
          return;
        }
        expect(Math.abs(fit.estimate[j] - estimate) / se, term).toBeLessThan(1e-4);
        expect(Math.abs(fit.se[j] / se - 1), term).toBeLessThan(1e-3);
      });
      [fit.deviance, fit.nullDeviance, fit.aic].forEach((ours, j) => {
        if (totals[j] === 'NA') expect(ours).toBeNull();
        else expect(Math.abs(ours / totals[j] - 1)).toBeLessThan(1e-6);
      });
    },
  );
});
