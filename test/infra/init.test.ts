import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readContext } from '../../infra/context.ts';
import { resolveSettings } from '../../infra/settings.ts';
import { folder, readJson, refuse, snapshot, succeed } from '../support/index.ts';

test('cloud init writes the default settings, and a package that npm need not build', async () => {
  const app = join(folder(), 'new app');
  await succeed(['cloud', 'init', app]);
  expect(readContext(readJson(app, 'settings.json'))).toEqual({ stackName: 'Compass', ...resolveSettings({}) });
  expect(readJson(app, 'compass-ics/package.json')).not.toHaveProperty('scripts');
});

test('cloud init writes nothing where one of its files exists', async () => {
  const app = folder({ 'settings.json': 'mine' });
  const before = snapshot(app);
  await refuse(['cloud', 'init', app], /settings\.json.* already/);
  expect(snapshot(app)).toEqual(before);
});
