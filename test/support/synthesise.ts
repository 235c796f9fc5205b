// Synthesis takes seconds, so the whole run shares one cloud assembly. cdk-nag's findings would fail it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { synthesise } from '../../rehearsal/deployment.ts';

export default async function setup({ provide }) {
  const assembly = mkdtempSync(join(tmpdir(), 'compass-assembly-'));
  await synthesise(assembly);
  provide('assembly', assembly);
  return () => rmSync(assembly, { recursive: true, force: true });
}
