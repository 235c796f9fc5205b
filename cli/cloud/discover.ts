// Finds a deployment by the tags on its state machine.
import { S3Client } from '@aws-sdk/client-s3';
import {
  ListTagsForResourceCommand,
  paginateListStateMachines,
  SFNClient,
  type StateMachineListItem,
} from '@aws-sdk/client-sfn';
import { TAGS } from '../../aws/bucket-layout.ts';
import { S3Store } from '../../aws/s3-store.ts';
import { InputError } from '../../shared/base/errors.ts';
import { quote, quoteList } from '../../shared/base/words.ts';

export interface Cloud {
  sfn: SFNClient;
  store: S3Store;
  stateMachineArn: string;
}

interface Found {
  stateMachineArn: string;
  bucket: string;
  stack: string;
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
    if (bucket) found.push({ stateMachineArn, bucket, stack });
  }
  return found;
}

export async function discover({ stack, region }: { stack?: string; region?: string }): Promise<Cloud> {
  const sfn = new SFNClient({ region });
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
  return { sfn, store: new S3Store(new S3Client({ region }), only.bucket), stateMachineArn: only.stateMachineArn };
}
