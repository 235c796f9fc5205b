// Whole commands beside R's default fit.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { toCsv } from '../shared/base/csv.ts';
import { printTable, scratchPath, timeRepeatedly } from './measure.ts';
import { type BenchStudy, countsOf, referenceStudies } from './studies.ts';

/** R 4.2.2 with COMPASS 1.29.5, on another two-core AMD EPYC machine. */
const STATED_R_SECONDS: Record<string, number> = { trial: 297, tb: 549 };

const R_SCRIPT = `
  counts <- lapply(commandArgs(TRUE), function(path) as.matrix(read.csv(path, check.names = FALSE, row.names = 1)))
  meta <- data.frame(id = rownames(counts[[1]]))
  cat("seconds", system.time(COMPASS::SimpleCOMPASS(counts[[1]], counts[[2]], meta, "id", 40000, 8, FALSE))[["elapsed"]])`;

async function timeR(study: BenchStudy): Promise<number> {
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
      execFileSync('Rscript', [scratchPath('fit.R'), ...paths], { encoding: 'utf8', stdio: 'pipe' }),
    )?.[1],
  );
}

export async function benchFits(withR: boolean): Promise<void> {
  const rows = [];
  for (const study of referenceStudies()) {
    const inR = withR ? await timeR(study) : STATED_R_SECONDS[study.name];
    for (const [mode, runs, flags] of [
      ['until converged', 5, ['--until-converged']],
      ['40,000 × 8', 1, []],
    ] as const) {
      const { seconds, megabytes } = timeRepeatedly(runs, (run) => [
        ...study.args,
        ...flags,
        '--seed',
        `${run + 1}`,
        '--force',
        '--out',
        scratchPath('fit'),
      ]);
      rows.push([`${study.name}, ${mode}`, seconds, megabytes, inR, inR / seconds]);
    }
  }
  const baseline = withR ? 'timed here' : 'a stated baseline from another machine; add --with-r to time it here';
  printTable(`Whole fits. R's time is ${baseline}.`, [
    ['fit', 'seconds', 'peak MB', 'R seconds', 'times sooner'],
    ...rows,
  ]);
}
