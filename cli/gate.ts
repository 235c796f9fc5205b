// The work of `compass gate`.
import { resolve } from 'node:path';
import * as z from 'zod';
import { type ContainerOptions, onlyContainer, pathsIn, workspaceFilesOf } from '../node/library/containers.ts';
import { threadCount } from '../node/library/fit.ts';
import { gateWorkspaces } from '../node/library/workspaces.ts';
import { tell } from '../node/terminal/print.ts';
import { noticeLine } from '../node/terminal/wording.ts';
import { InputError } from '../shared/base/errors.ts';
import { noticesOf, uniqueNotices } from '../shared/base/notices.ts';
import { text } from '../shared/base/schemas.ts';
import { validate } from '../shared/base/validate.ts';
import { plural, quote } from '../shared/base/words.ts';
import { countTable, populationTable } from '../shared/cytometry/table.ts';
import { type Output, refuseToReplace, writeOutputs } from './output.ts';

const targetsSchema = z.strictObject({ out: text, populations: text, threads: threadCount }).partial();
const INVALID = { code: 'invalid_option' } as const;

export async function gate(paths: string[], options: ContainerOptions, targets: unknown): Promise<void> {
  const { out, populations, threads } = validate(targetsSchema, targets);
  if (out && populations && resolve(out) === resolve(populations))
    throw new InputError('--out and --populations name the same file. Choose two names.', INVALID);
  const files = await workspaceFilesOf(paths, options);
  if (!files)
    throw new InputError(`${paths[0]}: this is not a FlowJo workspace or a Gating-ML 2.0 file.`, {
      code: 'unreadable_file',
    });
  const inputs = pathsIn(paths, options.meta);
  if (out) await refuseToReplace({ path: out, kind: 'counts' }, inputs);
  if (populations) await refuseToReplace({ path: populations, kind: 'populations' }, inputs);
  const hasParent = out !== undefined || options.parent !== undefined;
  const wanted = { containers: hasParent, populations: populations !== undefined || !hasParent };
  const gated = await gateWorkspaces(files, wanted, { threads });
  const container = hasParent ? onlyContainer(gated.containers, '') : undefined;
  const outputs: Output[] = [];
  if (out && container) outputs.push({ path: out, kind: 'counts', content: countTable(container) });
  if (populations)
    outputs.push({ path: populations, kind: 'populations', content: populationTable(gated.populations) });
  await writeOutputs(outputs, inputs);
  const lines = uniqueNotices([...gated.notices, ...(container ? noticesOf(container) : [])]).map(noticeLine);
  lines.push(
    container
      ? `Counted ${container.markers.join(', ')} under ${quote(container.parent ?? '')} in ${plural(container.samples.length, 'sample')}.`
      : `Gated ${plural(gated.survey.specimens.length, 'sample')}.`,
    outputs.length > 0
      ? `Wrote ${outputs.map(({ path }) => path).join(' and ')}.`
      : 'To keep the counts, add --out or --populations.',
  );
  tell(lines.join('\n'));
}
