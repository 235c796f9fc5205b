// Finds each sample's FCS file among those that a folder holds. Only names are compared, so no path in a workspace is followed.
import pLimit from 'p-limit';
import { groupBy } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { type Notice, note, warning } from '../base/notices.ts';
import { option, words } from '../base/phrase.ts';
import { fold } from '../base/text.ts';
import { plural, quote, quoteList } from '../base/words.ts';
import type { InputFile } from '../input/file.ts';
import { readFcsHeader } from './fcs.ts';
import { withOneSpelling } from './spellings.ts';
import type { GateTree, Workspace, WorkspaceSample } from './types.ts';

/** One version of a file. `name` is what messages call it, and two names may share a `path`. */
export interface FoundFile {
  path: string;
  name: string;
  version: string;
}

export interface Specimen extends GateTree {
  workspace: string;
  file: FoundFile;
  bytes: number;
  /** The file's keywords and the workspace's, which win. */
  keywords: [name: string, value: string][];
  groups: string[];
  /** Why it cannot be gated. */
  problem?: string;
  /** Other files that match it equally well. */
  rivals: FoundFile[];
}

/** The samples of one or more workspaces, as far as they are known without reading events. */
export interface Survey {
  source: string;
  specimens: Specimen[];
  /** The samples that have no file. */
  missing: WorkspaceSample[];
  /** Whether the gates apply to whatever files are found. */
  takesEveryFile: boolean;
  groups: string[];
  notices: Notice[];
}

interface Candidate {
  file: FoundFile;
  bytes: number;
  keywords: Record<string, string>;
  events?: number;
  problem?: string;
}

type Examine = (files: FoundFile[]) => Promise<Candidate[]>;

const HEADERS_AT_ONCE = 32;

export const baseName = (path: string): string => path.replace(/^.*[\\/]/s, '');

/** FlowJo puts the single-stained controls in this group. No fit needs them. */
export const isCompensationControl = ({ groups }: { groups: string[] }): boolean => groups.includes('Compensation');

/** Keywords that describe the file's layout or the instrument's settings, and not the sample. */
const TECHNICAL =
  /^((FLOWCORE_)?[$#][PGR]\d+[A-Z_]+|P\d+(DISPLAY|BS|MS)|LASER\d+\w+|\$((BEGIN|END)(DATA|S?TEXT|ANALYSIS)|NEXTDATA|BYTEORD|DATATYPE|MODE|PAR|TIMESTEP|COMP|DFC\d+TO\d+)|\$?SPILL(OVER)?|FJ_.*)$/i;

function keywordsOf(...sources: Record<string, string>[]): Specimen['keywords'] {
  const entries = sources.flatMap(Object.entries).filter(([name]) => name.trim() !== '' && !TECHNICAL.test(name));
  const merged = new Map(entries.map(([name, value]) => [fold(name), [name.trim(), value.trim()] as [string, string]]));
  return [...merged.values()];
}

const keywordIn = (keywords: Record<string, string>, wanted: string): string | undefined =>
  Object.entries(keywords)
    .find(([name]) => name.toUpperCase() === wanted)?.[1]
    .trim() || undefined;

/** Whether the two were acquired at the same time, or `undefined` if they do not both say. */
function isSameTime(sample: WorkspaceSample, { keywords }: Candidate): boolean | undefined {
  const pairs = ['$DATE', '$BTIM'].flatMap((name) => {
    const [ours, theirs] = [keywordIn(sample.keywords, name), keywords[name]];
    return ours && theirs ? [fold(ours) === fold(theirs)] : [];
  });
  return pairs.length === 0 ? undefined : pairs.every(Boolean);
}

function examiner(open: (file: FoundFile) => Promise<InputFile>): Examine {
  const known = new Map<string, Promise<Candidate>>();
  const limit = pLimit(HEADERS_AT_ONCE);
  const read = async (file: FoundFile): Promise<Candidate> => {
    try {
      const opened = await open(file);
      const { keywords, events } = await readFcsHeader(opened);
      const kept = Object.entries(keywords).filter(([name]) => !TECHNICAL.test(name));
      return { file, bytes: opened.size, keywords: Object.fromEntries(kept), events };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { file, bytes: 0, keywords: {}, problem: error.message };
    }
  };
  return (files) =>
    Promise.all(
      [...groupBy(files, ({ path }) => path).values()].map(([file]) => {
        const candidate = known.get(file.name) ?? limit(read, file);
        known.set(file.name, candidate);
        return candidate;
      }),
    );
}

/** The candidates that could be the sample's file. A damaged one is kept only for want of any other. */
function plausible(sample: WorkspaceSample, candidates: Candidate[]): Candidate[] {
  const sized = candidates.filter(({ events }) => events !== undefined && events === (sample.events ?? events));
  const timed = sized.filter((candidate) => isSameTime(sample, candidate));
  return [timed, sized, candidates.filter(({ problem }) => problem)].find(({ length }) => length > 0) ?? [];
}

async function matchFiles(samples: WorkspaceSample[], files: FoundFile[], examine: Examine): Promise<Candidate[][]> {
  const byName = groupBy(files, ({ name }) => fold(baseName(name)));
  const named = (name = ''): Promise<Candidate[]> => examine(byName.get(fold(name)) ?? []);
  const matches = await Promise.all(samples.map(async (each) => plausible(each, await named(each.fileNames[0]))));
  // A file that is another sample's by its time is not also this one's by its name.
  const certain = new Set(matches.flatMap((found, at) => found.filter((each) => isSameTime(samples[at], each))));
  for (const [at, sample] of samples.entries())
    matches[at] = matches[at].filter((each) => isSameTime(sample, each) !== false || !certain.has(each));
  const taken = new Set(matches.flat().map(({ file }) => file.path));
  const free = files.filter(({ path }) => !taken.has(path));
  // Several files may share these weaker names, so the time of acquisition must not contradict them.
  const otherwise = async (sample: WorkspaceSample): Promise<Candidate[]> => {
    for (const name of sample.fileNames.slice(1)) {
      const found = plausible(sample, await named(name)).filter(
        (each) => !taken.has(each.file.path) && isSameTime(sample, each) !== false,
      );
      if (found.length > 0) return found;
    }
    const original = keywordIn(sample.keywords, '$FIL');
    const renamed = original === undefined ? [] : await examine(free);
    return plausible(
      sample,
      renamed.filter((each) => each.keywords.$FIL === original && isSameTime(sample, each)),
    );
  };
  const late = await Promise.all(samples.map((sample, at) => (matches[at].length > 0 ? [] : otherwise(sample))));
  const claims = groupBy(late.flat(), ({ file }) => file.path);
  return matches.map((found, at) => [...found, ...late[at].filter(({ file }) => claims.get(file.path)?.length === 1)]);
}

function specimenOf(workspace: string, sample: WorkspaceSample, [first, ...others]: Candidate[]): Specimen {
  const { populations, gating, groups } = sample;
  const tie = `${workspace}: the sample ${quote(sample.name)} could be any of ${quoteList([first, ...others].map(({ file }) => file.name))}. Move the wrong ones out of the folders that are searched.`;
  return {
    ...{ workspace, populations, gating, groups, file: first.file, bytes: first.bytes },
    keywords: keywordsOf(first.keywords, sample.keywords),
    problem: first.problem ?? (others.length > 0 ? tie : undefined),
    rivals: others.map(({ file }) => file),
  };
}

export async function surveyWorkspace(
  source: string,
  { samples, groups, everyFile, notices }: Workspace,
  files: FoundFile[],
  open: (file: FoundFile) => Promise<InputFile>,
): Promise<Survey> {
  const examine = examiner(open);
  if (everyFile) {
    const specimens = (await examine(files)).map((found) =>
      specimenOf(source, { ...everyFile, id: '', name: '', fileNames: [], keywords: {}, groups: [] }, [found]),
    );
    return { source, specimens, missing: [], takesEveryFile: true, groups, notices };
  }
  const matches = await matchFiles(samples, files, examine);
  const missing = samples.filter((_, at) => matches[at].length === 0);
  const doubtful = samples.flatMap((sample, at) =>
    matches[at].length === 1 && isSameTime(sample, matches[at][0]) === false ? matches[at][0].file.name : [],
  );
  const claims = groupBy(
    matches.flatMap((found) => (found.length === 1 ? found[0].file : [])),
    ({ path }) => path,
  );
  const shared = [...claims.values()].flatMap((alike) => (alike.length > 1 ? alike[0].name : []));
  const twice = `${source} has several samples that match ${quoteList(shared, 5)}. Each of them is counted.`;
  const absence = words`${source}: no FCS file with the right name and number of events was found for ${plural(missing.length, 'sample')}, which cannot be used: ${quoteList(missing.map(({ name }) => name))}. To search another folder, use ${option('fcs')}.`;
  const doubt = `${source} has another $DATE or $BTIM for ${quoteList(doubtful, 5)}. Check that these are the right files.`;
  return {
    ...{ source, missing, groups, takesEveryFile: false },
    specimens: samples.flatMap((sample, at) => (matches[at].length > 0 ? specimenOf(source, sample, matches[at]) : [])),
    notices: [
      ...notices,
      ...(missing.length > 0 ? [(missing.every(isCompensationControl) ? note : warning)('missing_fcs', absence)] : []),
      ...(shared.length > 0 ? [warning('shared_fcs', twice)] : []),
      ...(doubtful.length > 0 ? [warning('other_acquisition', doubt)] : []),
    ],
  };
}

export function joinSurveys(surveys: Survey[]): Survey {
  const source = surveys.map((survey) => survey.source).join(', ');
  const { trees, notices } = withOneSpelling(
    source,
    surveys.flatMap(({ specimens }) => specimens),
  );
  return {
    source,
    specimens: trees,
    missing: surveys.flatMap(({ missing }) => missing),
    takesEveryFile: surveys.some(({ takesEveryFile }) => takesEveryFile),
    groups: [...new Set(surveys.flatMap(({ groups }) => groups))],
    notices: [...surveys.flatMap((survey) => survey.notices), ...notices],
  };
}

export function refuseWithoutFiles({ source, specimens, missing, takesEveryFile }: Survey): void {
  if (specimens.length > 0) return;
  if (missing.length === 0 && !takesEveryFile)
    throw new InputError(`${source}: the workspace has no samples. Add them in FlowJo, and save it again.`, {
      code: 'invalid_data',
    });
  const wanted = missing.length > 0 ? `, such as ${quoteList(missing[0].fileNames, 1)},` : '';
  throw new InputError(
    words`${source}: no FCS file of its samples${wanted} was found. Name their folder with ${option('fcs')}. Links that lead out of a folder are not followed.`,
    { code: 'missing_file' },
  );
}
