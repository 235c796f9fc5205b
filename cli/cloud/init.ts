// Writes a CDK app that deploys the very version of the package that is installed.
import { cp, lstat, mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { settingsSchema } from '../../aws/stack-settings.ts';
import { tell } from '../../node/terminal/print.ts';
import { InputError } from '../../shared/base/errors.ts';
import { quote, quoteList } from '../../shared/base/words.ts';

/**
 * The app gets a copy of the package. A link to a global install could not find the app's CDK, and a version
 * number would not name a package that was installed from git or from a tarball.
 */
const COPY = 'compass-ics';

const APP = `// Deploys compass-ics. The settings are in settings.json, and \`-c name=value\` overrides one.
import { readFileSync } from 'node:fs';
import { App } from 'aws-cdk-lib';
import { CompassStack } from 'compass-ics/cdk';

// A TextDecoder drops the byte-order mark that some editors add.
const settings = JSON.parse(new TextDecoder().decode(readFileSync(new URL('settings.json', import.meta.url))));
const app = new App({ context: settings });
new CompassStack(app, app.node.tryGetContext('stackName') ?? 'Compass');
app.synth();
`;

const CDK_JSON = {
  app: 'node app.mjs',
  versionReporting: false,
  context: { 'cli-telemetry': false, '@aws-cdk/aws-iam:minimizePolicies': true },
};

const UNSET = ['notifyEmail', 'notifyTopicArn', 'alarmTopicArn', 'encryptionKeyArn', 'oldVersionExpiryDays'];

const versions = z.record(z.string(), z.string());
const manifestSchema = z.looseObject({ peerDependencies: versions, devDependencies: versions });

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

async function refuseExisting(folder: string, names: string[]): Promise<void> {
  const found = await Promise.all(
    names.map((name) =>
      lstat(join(folder, name)).then(
        () => [name],
        () => [],
      ),
    ),
  );
  if (found.flat().length > 0)
    throw new InputError(`${quote(folder)} holds ${quoteList(found.flat())} already. Choose another folder.`, {
      code: 'folder_conflict',
    });
  await mkdir(folder, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`${quote(folder)} cannot be made a folder (${error.code}).`, { code: 'folder_conflict' });
  });
}

export async function initApp(folder: string): Promise<void> {
  const manifestPath = createRequire(import.meta.url).resolve('compass-ics/package.json');
  // With its scripts and development packages, npm would try to build the copy.
  const {
    scripts: _,
    devDependencies,
    ...manifest
  } = manifestSchema.parse(JSON.parse(await readFile(manifestPath, 'utf8')));
  const files = {
    'app.mjs': APP,
    'cdk.json': json(CDK_JSON),
    'settings.json': json({
      stackName: 'Compass',
      ...settingsSchema.parse({}),
      ...Object.fromEntries(UNSET.map((name) => [name, null])),
    }),
    'package.json': json({
      private: true,
      dependencies: {
        'aws-cdk': devDependencies['aws-cdk'],
        ...manifest.peerDependencies,
        'compass-ics': `file:${COPY}`,
      },
    }),
  };
  await refuseExisting(folder, [...Object.keys(files), COPY]);
  for (const name of ['dist', 'LICENSE', 'job.schema.json'])
    await cp(join(dirname(manifestPath), name), join(folder, COPY, name), { recursive: true, force: false });
  for (const [name, text] of Object.entries({ ...files, [`${COPY}/package.json`]: json(manifest) }))
    await writeFile(join(folder, name), text, { flag: 'wx' });
  tell(`Wrote a CDK app in ${folder}. Edit its settings.json, and then run these there:`);
  tell('  npm install\n  npx cdk bootstrap\n  npx cdk deploy');
}
