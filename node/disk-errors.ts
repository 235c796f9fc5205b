// Turns the file system's error codes into messages that name the path and the mend.
import { InputError, OutsideError } from '../shared/base/errors.ts';

const NO_ROOM = 'Free some space, or choose another place, and run the same command again';
const NO_RIGHT = 'Change the permissions, or choose another place';
const IN_THE_WAY = 'a file is in the way of the folder. Move it, or choose another place';

const USERS_FAULTS: Record<string, string> = {
  EACCES: `you do not have permission. ${NO_RIGHT}`,
  EPERM: `you do not have permission, or another program has the file open. Close it, or choose another place`,
  EBUSY: 'another program has the file open. Close it, and run the same command again',
  EROFS: 'the disk is read-only. Choose another place',
  ENOTDIR: IN_THE_WAY,
  EEXIST: IN_THE_WAY,
  EISDIR: 'a folder is in the way of the file. Move it, or choose another place',
  ENAMETOOLONG: 'the path is too long. Choose a shorter one',
  ELOOP: 'its symbolic links form a loop. Choose another place',
};

const MACHINES_FAULTS: Record<string, string> = {
  ENOSPC: `the disk is full. ${NO_ROOM}`,
  EDQUOT: `your disk quota is used up. ${NO_ROOM}`,
  EFBIG: 'the file is larger than this disk or your limits allow. Choose another place, or keep fewer draws',
  EIO: 'the disk reported a fault. Check it, and run the same command again',
};

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? '';

/** The error to throw in place of a failed read or write. An error with no known mend is returned as it is. */
export function explained(error: unknown, verb: 'read' | 'write', path: string): unknown {
  const code = codeOf(error);
  if (code in USERS_FAULTS)
    return new InputError(`Cannot ${verb} ${path}: ${USERS_FAULTS[code]}.`, {
      code: verb === 'read' ? 'unreadable_file' : 'cannot_write',
    });
  if (code in MACHINES_FAULTS) return new OutsideError(`Cannot ${verb} ${path}: ${MACHINES_FAULTS[code]}.`);
  return error;
}

/** For `catch`: a path that does not exist gives `undefined`, and any other failure is explained. */
export const unlessAbsent =
  (path: string) =>
  (error: unknown): undefined => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw explained(error, 'read', path);
  };
