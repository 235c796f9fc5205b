// Everything that the page knows, and what each action does to it.
import type { Notice } from '../../shared/base/notices.ts';
import { problemOf } from '../calls.ts';
import { type Choices, jobOf, type Setup, stillToChoose } from '../choices.ts';
import type { Dropped, FitProgress, News, Preview, Results, Understood } from '../messages.ts';
import { download } from './files.ts';
import { startWorkers, type Workers } from './workers.ts';

export type Step = 'drop' | 'choose' | 'fit' | 'report';

export interface State {
  step: Step;
  files: Dropped[];
  /** What the page is waiting for. */
  busy?: string;
  /** Why the last action failed. */
  problem?: Notice;
  /** What became of the last action, if it did not fail. */
  remark?: string;
  setup?: Setup;
  /** Why the files cannot be read with this setup. */
  doubt?: Notice;
  understood?: Understood;
  choices?: Choices;
  previews?: Preview[];
  isPreviewing?: boolean;
  gating?: { gated: number; of: number };
  running?: { title: string; progress?: FitProgress }[];
  results?: Results;
  report?: { folder: string; html: string };
  isUnsaved?: boolean;
}

const isSameStudy = (a: Understood | undefined, b: Understood): boolean =>
  JSON.stringify([a?.columns, a?.markers, a?.parents]) === JSON.stringify([b.columns, b.markers, b.parents]);

export class Session {
  state: State = { step: 'drop', files: [] };
  private readonly onChange: () => void;
  private workers: Workers;
  /** Counts actions, so that the answer to one that has been overtaken is dropped. */
  private turn = 0;

  constructor(onChange: () => void) {
    this.onChange = onChange;
    this.workers = this.start();
  }

  get hasWorkToLose(): boolean {
    return this.state.step === 'fit' || this.state.isUnsaved === true;
  }

  /** Returns false if the user would rather keep their results. */
  startAgain(): boolean {
    if (this.hasWorkToLose && !confirm('Your results are not saved. Discard them?')) return false;
    this.reset();
    return true;
  }

  /** Files that are dropped while choosing join the others. At any other step they start a new study. */
  async take(incoming: Promise<Dropped[]> | Dropped[]): Promise<void> {
    let added: Dropped[];
    try {
      added = await incoming;
    } catch (error) {
      return this.set({ problem: problemOf(error) });
    }
    if (added.length === 0) return this.set({ remark: 'There were no files in that.' });
    const isZip = added.length === 1 && /\.zip$/i.test(added[0].path);
    const { step, busy } = this.state;
    if ((busy || step !== 'drop') && (isZip || step !== 'choose') && !this.startAgain()) return;
    if (isZip) return this.open(added[0]);
    // A file that could not be opened at all makes way. FCS files stay, because they only lack their workspace.
    const isUseless = ['unreadable_file', 'damaged_file'].includes(this.state.doubt?.code ?? '');
    const useless = isUseless && this.state.setup?.files.length === 1 ? this.state.setup.files[0].path : '';
    const kept = this.state.files.filter(({ path }) => path !== useless || /\.(fcs|lmd)$/i.test(path));
    const files = [...new Map([...kept, ...added].map((file) => [file.path, file])).values()];
    this.set({ files });
    void this.workers.call('load', files);
    await this.read();
  }

  /** The user's choices are kept if the files still give the same columns. */
  async read(given?: Setup): Promise<void> {
    if (given) this.set({ setup: given });
    await this.act('Reading your files…', async () => {
      const reading = await this.workers.call('read', given);
      const next = { step: 'choose', setup: reading.setup, previews: undefined } as const;
      if ('problem' in reading) return { ...next, doubt: reading.problem };
      const { understood, guess } = reading;
      const choices = isSameStudy(this.state.understood, understood) ? this.state.choices : guess;
      return { ...next, understood, choices, doubt: undefined };
    });
    await this.preview();
  }

  choose(change: Partial<Choices>): void {
    const { choices } = this.state;
    this.set({ choices: choices && { ...choices, ...change }, problem: undefined, remark: undefined });
    void this.preview();
  }

  async fit(): Promise<void> {
    const { setup, choices } = this.state;
    if (!setup || !choices) return;
    this.set({ step: 'fit', running: [] });
    const fitted = async (): Promise<Partial<State>> => {
      const results = await this.workers.call('fit', jobOf(setup, choices), { setup, choices });
      return { step: 'report', results, report: await this.reportOf(''), isUnsaved: true };
    };
    await this.act(undefined, fitted, { step: 'choose' });
  }

  cancel(): void {
    this.turn++;
    void this.workers.call('cancel');
    this.set({ step: 'choose', remark: 'The fit was cancelled. Your choices are as you left them.' });
  }

  go(step: 'choose' | 'report'): void {
    this.set({ step, problem: undefined, remark: undefined });
    if (step === 'choose') void this.preview();
  }

  show(folder: string): Promise<void> {
    return this.act(undefined, async () => ({ report: await this.reportOf(folder) }));
  }

  save(): Promise<void> {
    const stem = this.state.setup?.files[0].path.replace(/^.*\/|\.[^/]*$/g, '');
    const name = `${stem || 'study'}-compass.zip`;
    return this.act('Packing the zip…', async () => {
      download(await this.workers.call('save'), name);
      return { isUnsaved: false, remark: `Your browser is saving ${name}.` };
    });
  }

  private open(zip: Dropped): Promise<void> {
    return this.act('Opening your results…', async () => {
      const { results, files, settings } = await this.workers.call('open', zip);
      const reading = files.length > 0 ? await this.workers.call('read', settings.setup) : undefined;
      const understood = reading && 'understood' in reading ? reading.understood : undefined;
      return { step: 'report', results, files, ...settings, understood, report: await this.reportOf('') };
    });
  }

  private async reportOf(folder: string): Promise<State['report']> {
    return { folder, html: await this.workers.call('report', folder) };
  }

  /** One preview runs at a time, and another follows it if the choices have changed meanwhile. */
  private async preview(): Promise<void> {
    const { setup, choices, understood, doubt, isPreviewing } = this.state;
    if (isPreviewing || doubt || !setup || !choices || !understood) return;
    if (stillToChoose(choices, understood.isPaired)) return this.set({ previews: undefined });
    this.set({ isPreviewing: true });
    const previews = await this.workers
      .call('preview', jobOf(setup, choices))
      .catch((error: unknown): Preview[] => [{ name: '', title: '', problem: problemOf(error) }]);
    const isCurrent = this.state.choices === choices && this.state.setup === setup;
    this.set({ isPreviewing: false, gating: undefined, ...(isCurrent && { previews }) });
    if (!isCurrent) await this.preview();
  }

  private async act(
    busy: string | undefined,
    action: () => Promise<Partial<State>>,
    ifFailed: Partial<State> = {},
  ): Promise<void> {
    const turn = ++this.turn;
    this.set({ busy, problem: undefined, remark: undefined });
    const change = await action().catch((error: unknown) => ({ ...ifFailed, problem: problemOf(error) }));
    if (turn === this.turn) this.set({ ...change, busy: undefined });
  }

  private hear(news: News): void {
    if ('gated' in news) this.set({ gating: news });
    else if ('titles' in news) this.set({ running: news.titles.map((title) => ({ title })) });
    else {
      const { progress } = news;
      this.set({ running: this.state.running?.map((fit, at) => (at === progress.index ? { ...fit, progress } : fit)) });
    }
  }

  private start(): Workers {
    return startWorkers(
      (news) => this.hear(news),
      (message) => this.crash(message),
    );
  }

  /** Workers that fail before they have a file would fail again, so they are not replaced. */
  private crash(message: string): void {
    if (this.state.files.length > 0) this.reset();
    this.set({ problem: problemOf(new Error(message)), busy: undefined });
  }

  private reset(): void {
    this.workers.stop();
    this.workers = this.start();
    this.state = { step: 'drop', files: [] };
    this.onChange();
  }

  private set(change: Partial<State>): void {
    this.state = { ...this.state, ...change };
    this.onChange();
  }
}
