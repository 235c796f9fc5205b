// Reads workspaces into containers: finds their FCS files, says what must be gated, and gathers the stored counts.
import pLimit, { type LimitFunction } from 'p-limit';
import { groupBy } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { allPopulations, choosePanels, type Panel } from '../cytometry/markers.ts';
import { joinSurveys, refuseWithoutFiles, type Specimen, type Survey, surveyWorkspace } from '../cytometry/samples.ts';
import { containerOf, hasParent, obstacleTo, type PanelCounts } from '../cytometry/table.ts';
import { readWorkspace } from '../cytometry/workspace.ts';
import type { Container, ReadOptions } from '../input/container.ts';
import type { InputFile } from '../input/file.ts';
import { withMetadata } from '../input/read.ts';
import type { Inputs, Pinned } from './context.ts';
import { countsKey, type Gates, type GateTask, gateTask, gatingName, loadCounts, type Want } from './steps/gate.ts';

const READS_AT_ONCE = 32;

const TABLE_OPTIONS = [
  'parent_count',
  'parent_column',
  'samples_in',
  'count_column',
  'subset_column',
  'control_count_column',
  'control_parent_count',
  'frequencies',
  'stack_sheets',
  'sheet',
] as const;

/** Puts together the tasks for one file and gating, so that it is read once. The largest come first. */
export const mergeTasks = (tasks: GateTask[]): GateTask[] =>
  [...groupBy(tasks, ({ file, gating }) => gatingName(file, gating)).values()]
    .map((alike) => ({
      ...alike[0],
      wants: [...new Map(alike.flatMap(({ wants }) => wants.map((want) => [want.key, want] as const))).values()],
    }))
    .sort((a, b) => b.bytes - a.bytes);

function lineage({ populations }: Specimen, path: string | undefined): string[] {
  const parents = new Map(populations.map((each) => [each.path, each.parent]));
  const paths: string[] = [];
  for (let at = path; at !== undefined; at = parents.get(at)) paths.unshift(at);
  return paths;
}

function panelsOf(survey: Survey, options: ReadOptions): Panel[] {
  const idle = TABLE_OPTIONS.find((key) => options[key]);
  if (idle)
    throw new InputError(words`${survey.source} is a workspace, and ${option(idle)} is for tables. Remove it.`, {
      code: 'invalid_option',
    });
  refuseWithoutFiles(survey);
  return choosePanels(allPopulations(survey.specimens), options, survey.source);
}

export class Workspaces {
  /** The FCS files under each folder that has been searched. */
  readonly listings = new Map<string, Promise<Pinned[]>>();
  /** The keys of all the counts that have been asked for. */
  readonly keys = new Set<string>();
  private readonly inputs: Inputs;
  private readonly gates: Gates;
  private readonly threads: LimitFunction;

  constructor(inputs: Inputs, gates: Gates) {
    this.inputs = inputs;
    this.gates = gates;
    this.threads = pLimit(gates.threads);
  }

  /** Without `folders`, each workspace's own folder is searched. */
  async survey(files: InputFile[], folders: string[]): Promise<Survey> {
    const surveys: Survey[] = [];
    for (const file of files) {
      const workspace = await readWorkspace(file);
      const searched = folders.length > 0 ? folders : [/^.*[\\/]/s.exec(file.name)?.[0] ?? '.'];
      const found = (await Promise.all(searched.map((folder) => this.list(folder)))).flat();
      surveys.push(await surveyWorkspace(file.name, workspace, found, (pinned) => this.inputs.open(pinned)));
    }
    return joinSurveys(surveys);
  }

  /** Containers with their metadata, and no counts. */
  async outline(survey: Survey, meta: InputFile[], options: ReadOptions): Promise<Container[]> {
    const containers = panelsOf(survey, options).map((panel) => containerOf(survey, panel));
    return withMetadata(containers, meta, options);
  }

  /** What must be gated for these options. The metadata are checked first, because gating may take long. */
  async tasks(survey: Survey, meta: InputFile[], options: ReadOptions): Promise<GateTask[]> {
    await this.outline(survey, meta, options);
    const panels = panelsOf(survey, options);
    return survey.specimens.map((specimen) =>
      this.taskOf(
        specimen,
        panels.filter((panel) => hasParent(specimen, panel) && !obstacleTo(specimen, panel)),
      ),
    );
  }

  /** Without `panels`, the task counts every population. */
  taskOf(specimen: Specimen, panels?: Panel[]): GateTask {
    const { file, bytes, gating } = specimen;
    const name = gatingName(file, gating);
    const wanted: Omit<Want, 'key'>[] = panels?.map(({ parent, gates, masks }) => ({
      populations: [...lineage(specimen, parent), ...gates],
      under: { parent, gates, combine: !masks },
    })) ?? [{}];
    const wants = wanted.map((want) => ({ ...want, key: countsKey(this.gates.prefix, name, want) }));
    for (const { key } of wants) this.keys.add(key);
    return { file, bytes, gating, wants };
  }

  /** The counts of a task with one want. The file is gated now if they are not stored. */
  async counts(task: GateTask): Promise<PanelCounts> {
    const stored = await loadCounts(this.gates.store, task.wants[0].key);
    return stored ?? (await this.threads(gateTask, this.gates, task))[0];
  }

  async containers(survey: Survey, meta: InputFile[], options: ReadOptions): Promise<Container[]> {
    // Bad metadata are refused before any file is gated.
    await this.outline(survey, meta, options);
    const containers: Container[] = [];
    for (const panel of panelsOf(survey, options)) {
      const specimens = survey.specimens.filter((specimen) => hasParent(specimen, panel));
      const found = await pLimit(READS_AT_ONCE).map(
        specimens,
        (specimen) => obstacleTo(specimen, panel) ?? this.counts(this.taskOf(specimen, [panel])).catch(reasonOf),
      );
      containers.push(containerOf(survey, panel, found));
    }
    return withMetadata(containers, meta, options);
  }

  private list(folder: string): Promise<Pinned[]> {
    const listing = this.listings.get(folder) ?? this.inputs.listFcs(folder);
    this.listings.set(folder, listing);
    return listing;
  }
}

function reasonOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  throw error;
}
