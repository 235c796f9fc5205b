import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { file, folder, refuse, succeed } from '../support/index.ts';

test('compass app writes one small page that may connect to nothing, and replaces only its own', async () => {
  const path = join(folder(), 'compass.html');
  await succeed(['app', '--out', path]);
  await succeed(['app', '--out', path]);
  const page = readFileSync(path);
  expect(page.length).toBeLessThan(4e6);
  const [, policy] = /Content-Security-Policy" content="([^"]*)"/.exec(page.toString());
  expect(policy).toMatch(/^default-src 'none';/);
  expect(policy).not.toMatch(/connect-src|https?:|\*|'self'|'unsafe-eval'/);
  await refuse(['app', '--out', file('<p>Mine</p>', 'notes.html')], /did not write it/);
  await refuse(['app', '--out', folder()], /end the name with \.html/);
});
