import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadResult } from '../../node/index.ts';
import { COMMAND, folder, hasR, hasRPackage, inR, largestGap, succeed } from '../support/index.ts';

const START = `command <- c(${JSON.stringify(process.execPath)}, ${JSON.stringify(COMMAND)})
  options(compass.command = command)
  source(system2(command[1], c(shQuote(command[2]), "r"), stdout = TRUE))
  said <- function(code) tryCatch({ code; "nothing" }, condition = conditionMessage)`;

/** Six people, with names that a shell or a spreadsheet could misread. */
const CONTAINER = `set.seed(1)
  meta <- expand.grid(id = c("001", "=2", "it's 3", "$(4)", "NA5", "6"), stim = c("Env", "Gag", "neg"), visit = 1:2, stringsAsFactors = FALSE)
  meta$name <- paste0("s", seq_len(nrow(meta))); meta$arm <- c("a", "b")
  cells <- lapply(ifelse(meta$stim == "neg", 20, 90), function(n) matrix(rbinom(3 * n, 1, rep(c(.6, .4, .1), each = n)), n, dimnames = list(NULL, c("IFNg", "IL2", "TNFa"))))
  cc <- structure(list(data = setNames(cells, meta$name), counts = setNames(rep(9000L, nrow(meta)), meta$name), meta = meta, individual_id = "id", sample_id = "name"), class = "COMPASSContainer")`;

describe.skipIf(!hasR)('COMPASS() for R', () => {
  const cwd = folder();
  const scores = async () => (await loadResult(join(cwd, 'fit.rds'))).scores;
  let fitting: Promise<number[]> | undefined;
  const fitInR = () => {
    fitting ??= inR(
      `${START}; ${CONTAINER}; saveRDS(cc, "cc.rds")
      own <- function(antigen, least) COMPASS(cc, stim == antigen, startsWith(stim, "n"), visit == max(visit), function(m) apply(m, 2, sum) > least,
        iterations = 40, replications = 2, seed = 7, keep_original_data = TRUE, verbose = FALSE)
      warned <- character()
      fit <- withCallingHandlers(own("Env", 30), warning = function(w) { warned <<- c(warned, conditionMessage(w)); invokeRestart("muffleWarning") })
      stopifnot(inherits(fit, "COMPASSResult"), identical(fit$orig, cc), length(warned) == 1, grepl("not converged", warned), identical(names(fit$data$meta), c("id", "visit", "arm")))
      saveRDS(fit, "fit.rds"); show(t(fit$fit$mean_gamma))`,
      { cwd },
    );
    return fitting;
  };

  test("gives the command's result, with the caller's variables and any function as a filter", async () => {
    const values = await fitInR();
    const flags = ['--treatment', 'stim == "Env"', '--control', 'stim == "neg"', '--subset', 'visit == 2'];
    const sampling = ['--iterations', 40, '--replications', 2, '--seed', 7];
    const out = folder();
    await succeed([
      'fit',
      join(cwd, 'cc.rds'),
      ...flags,
      '--category-filter',
      'colSums(x) > 30',
      ...sampling,
      '--out',
      out,
    ]);
    const { fit, subsets, data } = await loadResult(out);
    expect(subsets.length).toBeLessThan(data.unfiltered.subsets.length);
    expect(values).toEqual(fit.mean_gamma.flat());
  });

  test('returns the counts alone, and refuses what it cannot honour', async () => {
    const [found, expected] = await inR(
      `${START}; ${CONTAINER}
      d <- COMPASS(cc, stim != "neg", stim == "neg", visit == 1, NULL, filter_specific_markers = "TNFa", verbose = FALSE, run_model_or_return_data = "return_data")
      stopifnot(identical(rownames(d$n_s), meta$id[1:6]), identical(d$meta$id, meta$id[1:6]), rowSums(d$n_s) == 18000, d$categories[, "Counts"] == c(1, 1, 2, 0),
        grepl("no argument .chains", said(COMPASS(cc, stim == "Env", stim == "neg", chains = 2))),
        grepl("matches no sample", said(COMPASS(cc, stim == "env", stim == "neg"))),
        grepl("COMPASSContainer", said(COMPASS(meta, stim == "Env", stim == "neg"))),
        grepl("discrete", said(COMPASS(cc, stim == "Env", stim == "neg", model = "continuous", verbose = FALSE))))
      options(compass.command = "no-such-command")
      stopifnot(grepl("cannot find", said(COMPASS(cc, stim == "Env", stim == "neg"))))
      pooled <- rbind(cells[[2]], cells[[8]])
      show(c(d$n_s["=2", "IFNg&IL2"], sum(pooled[, 1] & pooled[, 2])))`,
    );
    expect(found).toBe(expected);
  });

  test.skipIf(!hasRPackage('COMPASS'))(
    "has the package's arguments, and a result that it scores and plots",
    async () => {
      await fitInR();
      const values = await inR(
        `${START}; suppressMessages(library(COMPASS)); x <- readRDS("fit.rds"); pdf(NULL)
      stopifnot(!identical(COMPASS, COMPASS::COMPASS), identical(deparse(args(COMPASS)), deparse(args(COMPASS::COMPASS))))
      invisible(capture.output(print(x), plot(x, "arm"))); show(FunctionalityScore(x))`,
        { cwd },
      );
      expect(largestGap(values, (await scores()).FS)).toBeLessThan(1e-12);
    },
  );
});
