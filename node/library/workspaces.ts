// Workspaces for a program, `compass gate` and `compass inspect`.
import { InputError } from '../../shared/base/errors.ts';
import type { Notice } from '../../shared/base/notices.ts';
import type { Store } from '../../shared/base/store.ts';
import { checkCounts, type PopulationCount } from '../../shared/cytometry/check.ts';
import { refuseWithoutFiles, type Survey } from '../../shared/cytometry/samples.ts';
import { fewNotices, withStoredCounts } from '../../shared/cytometry/table.ts';
import type { Container, ReadOptions } from '../../shared/input/container.ts';
import type { InputFile } from '../../shared/input/file.ts';
import type { RunControls } from '../../shared/pipeline/drive.ts';
import { gateAll } from '../../shared/pipeline/run-fits.ts';
import type { Gates } from '../../shared/pipeline/steps/gate.ts';
import { mergeTasks, Workspaces } from '../../shared/pipeline/workspaces.ts';
import { localGates } from '../run/gates.ts';
import { localInputs } from '../run/inputs.ts';
import { withPool } from '../run/run.ts';

export interface WorkspaceFiles {
  data: InputFile[];
  meta: InputFile[];
  /** The folders of FCS files. Without any, each workspace's own. */
  fcs: string[];
  options: ReadOptions;
}

export interface Gated {
  survey: Survey;
  containers: Container[];
  populations: PopulationCount[];
  /** About the populations. The containers have their own. */
  notices: Notice[];
}

interface Wanted {
  containers: boolean;
  populations: boolean;
}

async function gateWith(gates: Gates, { data, meta, fcs, options }: WorkspaceFiles, wanted: Wanted): Promise<Gated> {
  const workspaces = new Workspaces(localInputs('.'), gates);
  const survey = await workspaces.survey(data, fcs);
  refuseWithoutFiles(survey);
  const specimens = wanted.populations ? survey.specimens : [];
  const problem = specimens.find((specimen) => specimen.problem)?.problem;
  if (problem) throw new InputError(problem, { code: 'invalid_data' });
  const whole = specimens.map((specimen) => workspaces.taskOf(specimen));
  const panels = wanted.containers ? await workspaces.tasks(survey, meta, options) : [];
  await gateAll(gates, mergeTasks([...whole, ...panels]));
  const found = [];
  for (const task of whole) found.push(await workspaces.counts(task));
  const populations = found.flatMap((each, at) => withStoredCounts(specimens[at], each.populations));
  const ofFiles = fewNotices(found.flatMap(({ notices }) => notices));
  return {
    survey,
    containers: wanted.containers ? await workspaces.containers(survey, meta, options) : [],
    populations,
    notices: wanted.populations ? [...survey.notices, ...ofFiles, ...checkCounts(populations, survey.source)] : [],
  };
}

/** Reads each FCS file once. Counts that `cache` holds are not made again. */
export const gateWorkspaces = (
  files: WorkspaceFiles,
  wanted: Wanted,
  controls: RunControls,
  cache?: Store,
): Promise<Gated> => withPool(controls, (pool) => gateWith(localGates(pool, cache), files, wanted));
