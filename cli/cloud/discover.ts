// Finds a deployment by the tags on its state machine.
import {
  ListTagsForResourceCommand,
  paginateListStateMachines,
  type SFNClient,
  type StateMachineListItem,
} from '@aws-sdk/client-sfn';
import { TAGS } from '../../aws/bucket-layout.ts';
import { s3Client, sfnClient } from '../../aws/clients.ts';
import { S3Store } from '../../aws/s3-store.ts';
import { InputError } from '../../shared/base/errors.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import { type CloudSettings, settingsIn } from './settings.ts';

export interface Whereabouts {
  stack?: string;
  region?: string;
}

export interface Cloud {
  sfn: SFNClient;
  store: S3Store;
  stateMachineArn: string;
  settings?: CloudSettings;
}

interface Found {
  stateMachineArn: string;
  bucket: string;
  stack: string;
  settings?: CloudSettings;
}

async function tagged(sfn: SFNClient, machines: StateMachineListItem[]): Promise<Found[]> {
  const found: Found[] = [];
  for (const { stateMachineArn = '' } of machines) {
    const { tags = [] } = await sfn
      .send(new ListTagsForResourceCommand({ resourceArn: stateMachineArn }))
      .catch((error: Error) => {
        // Other teams' machines need not be ours to look at.
        if (error.name === 'AccessDeniedException') return { tags: [] };
        throw error;
      });
    const [bucket, stack = ''] = [TAGS.bucket, TAGS.stack].map(
      (wanted) => tags.find(({ key }) => key === wanted)?.value,
    );
    if (bucket) found.push({ stateMachineArn, bucket, stack, settings: settingsIn(tags) });
  }
  return found;
}

export async function discover({ stack, region }: Whereabouts): Promise<Cloud> {
  const sfn = sfnClient({ region });
  const machines: StateMachineListItem[] = [];
  for await (const page of paginateListStateMachines({ client: sfn }, {})) machines.push(...(page.stateMachines ?? []));
  const isWanted = (found: Found): boolean => stack === undefined || found.stack === stack || found.bucket === stack;
  // CloudFormation's generated name nearly always holds the construct's, which spares asking about every machine.
  const likely = await tagged(
    sfn,
    machines.filter(({ name }) => /compass/i.test(name ?? '')),
  );
  const all = likely.some(isWanted) ? likely : await tagged(sfn, machines);
  const [only, another] = all.filter(isWanted);
  const choices = quoteList(all.map((found) => found.stack));
  if (another)
    throw new InputError(`There are several deployments: ${choices}. Choose one with --stack, by its stack or bucket.`);
  if (!only) {
    const where = `in ${await sfn.config.region()}`;
    throw new InputError(
      all.length > 0
        ? `There is no deployment ${quote(stack ?? '')} ${where}. Found: ${choices}.`
        : `There is no compass-ics deployment ${where}. Check --region and AWS_PROFILE, or deploy one.`,
    );
  }
  const { bucket, stateMachineArn, settings } = only;
  return { sfn, store: new S3Store(s3Client({ region }), bucket), stateMachineArn, settings };
}
