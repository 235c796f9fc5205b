// The dropped files, and the previews and fits that are made of them.
import pLimit from 'p-limit';
import { noticesOf } from '../../shared/base/notices.ts';
import { MemoryStore } from '../../shared/base/store.ts';
import { refuseTooLarge } from '../../shared/pipeline/capacity.ts';
import { type Driver, driveFit } from '../../shared/pipeline/drive.ts';
import { expandJob, type PlannedFit } from '../../shared/pipeline/expand.ts';
import { negativesLacking, refuseBadChoices } from '../../shared/pipeline/inference.ts';
import { entriesOf, type Job, parseJob } from '../../shared/pipeline/job.ts';
import { finishJob, fitsAtOnce, gateAll } from '../../shared/pipeline/run-fits.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { specifyPlanned, startFit } from '../../shared/pipeline/steps/build.ts';
import type { Gates } from '../../shared/pipeline/steps/gate.ts';
import { problemOf } from '../calls.ts';
import type { Dropped, News, Preview } from '../messages.ts';
import { fitTitle } from '../titles.ts';
import { droppedInputs, findFile } from './inputs.ts';
import { TAB_CAPACITY } from './platform.ts';
import type { Pool } from './pool.ts';
import { TAB_RUN, TabStore } from './store.ts';

export class Study {
  readonly files: Dropped[];
  readonly sources: Sources;
  private readonly pool: Pool;
  private readonly gates: Gates;
  private readonly tell: (news: News) => void;
  private gating = { gated: 0, of: 0 };
  /** Plans take turns, so that no FCS file is gated twice. */
  private readonly inTurn = pLimit(1);

  constructor(files: Dropped[], pool: Pool, tell: (news: News) => void) {
    this.files = files;
    this.pool = pool;
    this.tell = tell;
    this.gates = {
      store: new MemoryStore(),
      prefix: '',
      threads: pool.threads,
      runPass: async (pass) => {
        const gated = await pool.run((call) => call('runPass', pass, findFile(files, pass.file.path)));
        this.gating.gated++;
        tell(this.gating);
        return gated;
      },
    };
    this.sources = new Sources(droppedInputs(files), this.gates);
  }

  async preview(job: Job): Promise<Preview[]> {
    const previews: Preview[] = [];
    for (const planned of await this.plan(job)) previews.push(await this.previewFit(planned));
    return previews;
  }

  /** If no fit gives a result, the first one's error is thrown. */
  async fit(job: Job, signal: AbortSignal): Promise<TabStore> {
    const plan = await this.plan(job);
    const tell = (news: News): void => void (signal.aborted || this.tell(news));
    tell({ titles: plan.map(({ labels }) => fitTitle(labels)) });
    const { pool, sources } = this;
    const store = new TabStore();
    const driver: Driver = {
      store,
      runSegment: (task) => pool.run((call) => call('runSegment', task), signal),
      workers: { threads: pool.threads, doChore: (chore) => pool.run((call) => call('doChore', chore), signal) },
      capacity: TAB_CAPACITY,
      controls: { signal, onProgress: (progress) => tell({ progress }) },
      fits: plan.length,
    };
    const failures = new Map<number, unknown>();
    await pLimit(fitsAtOnce(pool.threads)).map(plan, async (planned, index) => {
      try {
        signal.throwIfAborted();
        const place = { run: TAB_RUN, index, name: planned.name, folder: planned.folder, extend: false };
        const first = await startFit({ store, capacity: TAB_CAPACITY }, place, await specifyPlanned(sources, planned));
        await driveFit(driver, first).finally(() => store.removeWork(first.work));
      } catch (error) {
        failures.set(index, error);
        tell({ progress: { index, stage: 'failed', sweeps: 0, target: 1 } });
      }
    });
    signal.throwIfAborted();
    if (failures.size === plan.length) throw failures.get(0);
    await finishJob(store, TAB_RUN, plan, failures);
    return store;
  }

  private plan(given: Job): Promise<PlannedFit[]> {
    return this.inTurn(async () => {
      const job = parseJob(given, 'Your choices');
      const tasks = await this.sources.gateTasks(entriesOf(job));
      this.gating = { gated: 0, of: tasks.length };
      await gateAll(this.gates, tasks);
      return expandJob(job, this.sources);
    });
  }

  private async previewFit(planned: PlannedFit): Promise<Preview> {
    const named = { name: planned.name, title: fitTitle(planned.labels) };
    try {
      const spec = await specifyPlanned(this.sources, planned);
      const { study } = spec;
      refuseTooLarge(spec, TAB_CAPACITY);
      refuseBadChoices(study, spec.choices, planned.folder === '');
      return {
        ...named,
        people: study.individuals.length,
        subsets: study.subsets.length - 1,
        leftOut: study.excluded.filter(({ kind }) => kind === 'individual' || kind === 'sample'),
        warnings: [
          ...noticesOf(study).filter(({ severity }) => severity === 'warning'),
          ...negativesLacking(study, spec.choices),
        ],
      };
    } catch (error) {
      return { ...named, problem: problemOf(error) };
    }
  }
}
