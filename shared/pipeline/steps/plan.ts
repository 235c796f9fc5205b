// Stores a job's list of fits, in pages so that no later step reads more of it than it needs.
import * as z from 'zod';
import { range } from '../../base/collections.ts';
import { getJson, type Store } from '../../base/store.ts';
import { type PlannedFit, plannedFitSchema } from '../expand.ts';
import { type FitRef, type Run, WORK_FORMAT_VERSION } from '../messages.ts';

const FITS_PER_PAGE = 100;
const pageSchema = z.object({ total: z.int(), fits: z.array(plannedFitSchema) });
const pageKey = (run: Run, page: number): string => `${run.work}plan/${page}.json`;
const pagesFor = (total: number): number[] => range(Math.ceil(total / FITS_PER_PAGE));

/** The first page goes last, so that a plan that can be found is whole. */
export async function savePlan(store: Store, run: Run, fits: PlannedFit[]): Promise<void> {
  for (const page of pagesFor(fits.length).reverse()) {
    const content = {
      format_version: WORK_FORMAT_VERSION,
      total: fits.length,
      fits: fits.slice(page * FITS_PER_PAGE, (page + 1) * FITS_PER_PAGE),
    };
    await store.put(pageKey(run, page), JSON.stringify(content));
  }
}

/** The number of fits, if the run has been planned. */
export async function plannedCount(store: Store, run: Run): Promise<number | undefined> {
  return (await getJson(store, pageKey(run, 0), pageSchema, WORK_FORMAT_VERSION))?.total;
}

async function loadPage(store: Store, run: Run, page: number): Promise<z.infer<typeof pageSchema>> {
  const found = await getJson(store, pageKey(run, page), pageSchema, WORK_FORMAT_VERSION);
  if (!found) throw new Error(`The working file ${store.describe(pageKey(run, page))} has gone. Run the job again.`);
  return found;
}

export async function loadPlannedFit(store: Store, { run, index }: FitRef): Promise<PlannedFit> {
  return (await loadPage(store, run, Math.floor(index / FITS_PER_PAGE))).fits[index % FITS_PER_PAGE];
}

export async function loadPlan(store: Store, run: Run): Promise<PlannedFit[]> {
  const first = await loadPage(store, run, 0);
  const rest = await Promise.all(
    pagesFor(first.total)
      .slice(1)
      .map((page) => loadPage(store, run, page)),
  );
  return [first, ...rest].flatMap(({ fits }) => fits);
}
