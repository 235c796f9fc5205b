// What the page and its engine say to each other.
import type { Notice } from '../shared/base/notices.ts';
import type { Progress } from '../shared/pipeline/drive.ts';
import type { Job } from '../shared/pipeline/job.ts';
import type { JobSummary } from '../shared/pipeline/summary.ts';
import type { Choices, Setup } from './choices.ts';

/** A user's file, by its path within what was dropped. */
export interface Dropped {
  path: string;
  blob: Blob;
}

export interface Column {
  name: string;
  values: string[];
}

/** How the files were understood. */
export interface Understood {
  /** The files have each sample's control beside it, so there is none to choose. */
  isPaired: boolean;
  parents: string[];
  markers: string[];
  samples: number;
  columns: Column[];
  notices: Notice[];
}

export type Reading = { setup: Setup } & ({ understood: Understood; guess: Choices } | { problem: Notice });

/** What one fit would be given, or why it cannot run. */
export type Preview = { name: string; title: string } & (
  | { people: number; subsets: number; leftOut: { name: string; reason: string }[]; warnings: Notice[] }
  | { problem: Notice }
);

export interface Results {
  fits: JobSummary['fits'];
  /** False if the data are too large to go into the zip. */
  holdsData: boolean;
}

export interface Settings {
  setup: Setup;
  choices: Choices;
}

export interface Engine {
  load(files: Dropped[]): Promise<void>;
  /** Without a setup, each file's role is guessed. */
  read(setup?: Setup): Promise<Reading>;
  preview(job: Job): Promise<Preview[]>;
  fit(job: Job, settings: Settings): Promise<Results>;
  cancel(): Promise<void>;
  /** The report of the job, or of the fit in this folder. */
  report(folder: string): Promise<string>;
  save(): Promise<Blob>;
  open(zip: Dropped): Promise<{ results: Results; files: Dropped[]; settings: Settings }>;
}

export type FitProgress = Pick<Progress, 'index' | 'sweeps' | 'target'> & { stage: Progress['stage'] | 'failed' };

/** What the engine says unasked. */
export type News = { gated: number; of: number } | { titles: string[] } | { progress: FitProgress };

/** The first message to the engine. The page starts the threads, because a worker from file:// may not. */
export interface Wiring {
  page: MessagePort;
  news: MessagePort;
  threads: MessagePort[];
}
