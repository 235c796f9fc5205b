// Whole commands beside R's default fit.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { toCsv } from '../shared/base/csv.ts';
import { printTable, scratchPath, timeRepeatedly } from './measure.ts';
import { type BenchStudy, countsOf, referenceStudies } from './studies.ts';

export const R_DEFAULT_ITERATIONS = 40_000;

// A shortened fit is scaled up along the line through it and a very short one, so that fixed costs count only once.
const R_SCRIPT = `
  iterations <- as.integer(commandArgs(TRUE)[1])
  counts <- lapply(commandArgs(TRUE)[-1], function(path) as.matrix(read.csv(path, check.names = FALSE, row.names = 1)))
  meta <- data.frame(id = rownames(counts[[1]]))
  fit <- COMPASS::SimpleCOMPASS
  seconds <- function(n) system.time(fit(counts[[1]], counts[[2]], meta, "id", n, 8, FALSE))[["elapsed"]]
  few <- 10
  short <- seconds(few)
  cat("seconds", short + (seconds(iterations) - short) * (${R_DEFAULT_ITERATIONS} - few) / (iterations - few))`;

async function timeR(study: BenchStudy, iterations: number): Promise<number> {
  const { individuals, subsets, data } = await countsOf(study);
  const paths = (['n_s', 'n_u'] as const).map((name) => {
    writeFileSync(
      scratchPath(name),
      toCsv(
        ['id', ...subsets],
        data[name].map((row, i) => [individuals[i], ...row]),
      ),
    );
    return scratchPath(name);
  });
  writeFileSync(scratchPath('fit.R'), R_SCRIPT);
  return Number(
    /seconds ([\d.]+)/.exec(
      execFileSync('Rscript', [scratchPath('fit.R'), `${iterations}`, ...paths], { encoding: 'utf8', stdio: 'pipe' }),
    )?.[1],
  );
}

/** R is timed only if `rIterations` is given. */
export async function benchFits(rIterations?: number): Promise<void> {
  const rows = [];
  for (const study of referenceStudies()) {
    const inR = rIterations && (await timeR(study, rIterations));
    for (const [mode, runs, flags] of [
      ['until converged', 5, ['--until-converged']],
      ['40,000 × 8', 1, []],
    ] as const) {
      const { seconds, megabytes } = timeRepeatedly(runs, (run) => [
        ...study.args,
        ...flags,
        '--seed',
        `${run + 1}`,
        '--out',
        scratchPath(`${study.name} ${mode} ${run}`),
      ]);
      rows.push([`${study.name}, ${mode}`, seconds, megabytes, ...(inR ? [inR, inR / seconds] : ['', ''])]);
    }
  }
  const ofR = rIterations ? `R's 40,000 × 8 is timed from ${rIterations} × 8.` : 'Add --with-r to time R too.';
  printTable(`Whole fits. ${ofR}`, [['fit', 'seconds', 'peak MB', 'R seconds', 'times sooner'], ...rows]);
}
