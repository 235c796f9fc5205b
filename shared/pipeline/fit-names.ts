// Names that are readable, unique, and safe as a folder or an S3 key on any system.
import { groupBy } from '../base/collections.ts';
import { digest } from '../base/digest.ts';

const LONGEST = 80;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

function slug(text: string): string {
  return text
    .slice(0, 4 * LONGEST)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/\+/g, 'pos')
    .replace(/(?<=[A-Za-z\d])-(?=$|[\s/])/g, 'neg')
    .replace(/[^A-Za-z\d_]+/g, '-')
    .replace(/^[-_]+|-+$/g, '');
}

/** One name for each list of parts. Names that would clash, even only in case, get a hash of their parts. */
export function fitNames(partsOfEach: string[][]): string[] {
  const plain = partsOfEach.map((parts) => parts.map(slug).filter(Boolean).join('_').slice(0, LONGEST) || 'fit');
  const clashes = groupBy(plain, (name) => name.toLowerCase());
  const taken = new Set<string>();
  return plain.map((name, at) => {
    const isSafe = clashes.get(name.toLowerCase())?.length === 1 && !RESERVED_ON_WINDOWS.test(name);
    const base = isSafe ? name : `${name}-${digest(partsOfEach[at]).slice(0, 6)}`;
    let chosen = base;
    for (let copy = 2; taken.has(chosen.toLowerCase()); copy++) chosen = `${base}-${copy}`;
    taken.add(chosen.toLowerCase());
    return chosen;
  });
}
