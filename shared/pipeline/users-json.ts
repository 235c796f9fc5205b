// JSON that a person wrote. It may have comments and trailing commas, and its faults are given by line.
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { InputError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { quote } from '../base/words.ts';

/** JSON keeps only the last of two equal keys, which would silently drop an option or an antigen. */
function repeatedKey({ type, children = [] }: Node): Node | undefined {
  const seen = new Set<string>();
  for (const child of children) {
    const key = type === 'object' ? child.children?.[0] : undefined;
    if (key && seen.has(key.value)) return key;
    if (key) seen.add(key.value);
    const inner = repeatedKey(child);
    if (inner) return inner;
  }
  return undefined;
}

const depthOf = ({ children = [] }: Node): number =>
  1 + children.reduce((deepest, child) => Math.max(deepest, depthOf(child)), 0);

/** The parser recurses, so very deep brackets overflow the stack. Those give `undefined`. */
function treeOf(text: string, errors: ParseError[]): Node | undefined {
  try {
    const tree = parseTree(text, errors, { allowTrailingComma: true });
    return tree && depthOf(tree) <= LIMITS.nesting ? tree : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function parseUsersJson(text: string, source: string): unknown {
  const fault = (offset: number, problem: string): InputError =>
    new InputError(`${source}, line ${text.slice(0, offset).split('\n').length}: ${problem}`, {
      code: 'unreadable_file',
    });
  const errors: ParseError[] = [];
  const tree = treeOf(text, errors);
  if (errors.length > 0) {
    const cause = printParseErrorCode(errors[0].error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw fault(
      errors[0].offset,
      `this is not valid JSON (${cause}). Put text in straight double quotes, and write a quote inside it as \\" and a backslash as \\\\.`,
    );
  }
  if (!tree) throw fault(0, 'its brackets are nested too deeply.');
  const twice = repeatedKey(tree);
  if (twice) throw fault(twice.offset, `the key ${quote(twice.value)} appears twice in one object. Remove one.`);
  return getNodeValue(tree);
}
