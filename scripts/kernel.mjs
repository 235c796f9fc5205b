// Compiles kernel/ to WebAssembly, as a module of base64 text that Node, Lambda and browsers all load in the same way.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const TARGET = 'shared/model/kernel-binary.js';
const CACHE = 'node_modules/.cache/kernel';
/** Functions up to this size are inlined, which takes in the logarithm and Stirling's series. */
const INLINE_SIZE = 260;

async function compile() {
  const [{ default: asc }, { default: binaryen }] = await Promise.all([
    import('assemblyscript/asc'),
    import('assemblyscript/binaryen'),
  ]);
  const options =
    '--runtime stub --enable simd --uncheckedBehavior always --noAssert --use abort= --debug --disableWarning 112';
  let binary;
  const writeFile = (name, contents) => {
    if (name === 'kernel.wasm') binary = contents;
  };
  const { error, stderr } = await asc.main(['kernel/index.ts', '-o', 'kernel.wasm', ...options.split(' ')], {
    writeFile,
  });
  if (error) throw new Error(`The kernel does not compile.\n${stderr}`);
  const { MutableGlobals, SIMD128, SignExt, BulkMemory, BulkMemoryOpt, NontrappingFPToInt } = binaryen.Features;
  const module = binaryen.readBinary(binary);
  module.setFeatures(MutableGlobals | SIMD128 | SignExt | BulkMemory | BulkMemoryOpt | NontrappingFPToInt);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setFlexibleInlineMaxSize(INLINE_SIZE);
  // Function names are kept, for profiles and stack traces.
  binaryen.setDebugInfo(true);
  module.optimize();
  module.optimize();
  return module.emitBinary();
}

/** Compiling takes several seconds, so it is done only when a source or the compiler has changed. */
export async function buildKernel() {
  const sources = readdirSync('kernel', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const inputs = [
    import.meta.filename,
    'node_modules/assemblyscript/package.json',
    ...sources.sort().map((name) => join('kernel', name)),
  ];
  const hash = createHash('sha256');
  for (const path of inputs) hash.update(readFileSync(path));
  const cached = join(CACHE, `${hash.digest('hex')}.wasm`);
  if (!existsSync(cached)) {
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(cached, await compile());
  }
  writeFileSync(TARGET, `// Made by scripts/kernel.mjs.\nexport default '${readFileSync(cached, 'base64')}';\n`);
}
