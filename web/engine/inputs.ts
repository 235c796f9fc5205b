// The dropped files, as the pipeline reads them.
import { InputError } from '../../shared/base/errors.ts';
import type { InputFile } from '../../shared/input/file.ts';
import { type Inputs, isFcsName, MissingInput, pinsInOrder } from '../../shared/pipeline/context.ts';
import type { Dropped } from '../messages.ts';

const CHUNK_BYTES = 2 ** 18;
/** A browser refuses to read a file that has changed since it was dropped, so each has only one version. */
const VERSION = 'dropped';

export function inputFileOf({ path, blob }: Dropped): InputFile {
  const unreadable = (): never => {
    throw new InputError(`${path} cannot be read. It may have changed or moved, so drop it again.`, {
      code: 'unreadable_file',
    });
  };
  async function* open(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < blob.size; at += CHUNK_BYTES) {
      const chunk = blob.slice(at, at + CHUNK_BYTES);
      yield new Uint8Array(await chunk.arrayBuffer().catch(unreadable));
    }
  }
  return { name: path, size: blob.size, open };
}

export function findFile(files: Dropped[], wanted: string): Dropped {
  const file = files.find(({ path }) => path === wanted);
  if (!file) throw new MissingInput(`${wanted} is not among the dropped files. Add it.`);
  return file;
}

export const droppedInputs = (files: Dropped[]): Inputs => ({
  pin: async (name) => ({ path: findFile(files, name).path, name, version: VERSION }),
  open: async ({ path }) => inputFileOf(findFile(files, path)),
  async listFcs(folder) {
    const prefix = folder === '.' ? '' : folder.replace(/\/*$/, '/');
    const below = files
      .filter(({ path }) => path.startsWith(prefix))
      .map(({ path }) => ({ place: path.slice(prefix.length), path, version: VERSION }));
    return pinsInOrder(
      folder,
      below.filter(({ place }) => isFcsName(place)),
    );
  },
});
