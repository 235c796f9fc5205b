import { Duration, RemovalPolicy, Stack, Validations } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { BlockPublicAccess, Bucket, BucketEncryption, type IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { PREFIX } from '../aws/bucket-layout.ts';
import type { Settings } from './settings.ts';

export function createBucket(
  scope: Construct,
  { workExpiryDays, oldVersionExpiryDays }: Settings,
  accessLogsBucket: IBucket | undefined,
  encryptionKey: IKey | undefined,
): Bucket {
  const oldVersionRules = oldVersionExpiryDays
    ? (['input', 'results'] as const).map((name) => ({
        id: `expire-old-${name}`,
        prefix: PREFIX[name],
        noncurrentVersionExpiration: Duration.days(oldVersionExpiryDays),
        expiredObjectDeleteMarker: true,
      }))
    : [];
  const bucket = new Bucket(scope, 'Bucket', {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    // A bucket key spares most of the calls to KMS, which are billed.
    ...(encryptionKey
      ? { encryption: BucketEncryption.KMS, encryptionKey, bucketKeyEnabled: true }
      : { encryption: BucketEncryption.S3_MANAGED }),
    // A notification that the owner adds replaces the bucket's whole configuration, and only this option survives that.
    eventBridgeEnabled: true,
    enforceSSL: true,
    versioned: true,
    removalPolicy: RemovalPolicy.RETAIN,
    serverAccessLogsBucket: accessLogsBucket,
    lifecycleRules: [
      {
        id: 'expire-work',
        prefix: PREFIX.work,
        expiration: Duration.days(workExpiryDays),
        noncurrentVersionExpiration: Duration.days(1),
      },
      ...oldVersionRules,
      { id: 'abort-uploads', abortIncompleteMultipartUploadAfter: Duration.days(1) },
    ],
  });
  // The bucket's policy enforces TLS, so it must be kept when the stack is deleted, as the bucket is.
  bucket.policy?.applyRemovalPolicy(RemovalPolicy.RETAIN);
  const notifier = Stack.of(scope).node.children.find(({ node }) => node.id.startsWith('BucketNotificationsHandler'));
  if (notifier) {
    Validations.of(notifier).acknowledge({
      id: 'AwsSolutions-IAM4',
      reason: "The CDK's own function sets the bucket's notifications, and logs through AWS's basic policy.",
    });
  }
  if (!accessLogsBucket) {
    Validations.of(bucket).acknowledge({
      id: 'AwsSolutions-S1',
      reason: "Access logs belong in the owner's central log bucket, which accessLogsBucket takes.",
    });
  }
  return bucket;
}
