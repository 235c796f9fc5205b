import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket, type IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { PREFIX } from '../aws/bucket-layout.ts';

export function createBucket(scope: Construct, workExpiryDays: number, accessLogsBucket: IBucket | undefined): Bucket {
  const bucket = new Bucket(scope, 'Bucket', {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    encryption: BucketEncryption.S3_MANAGED,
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
      // S3 does not allow this in a rule that also expires by age.
      { id: 'clear-work-markers', prefix: PREFIX.work, expiredObjectDeleteMarker: true },
      { id: 'abort-uploads', abortIncompleteMultipartUploadAfter: Duration.days(1) },
    ],
  });
  // The bucket's policy enforces TLS, so it must be kept when the stack is deleted, as the bucket is.
  bucket.policy?.applyRemovalPolicy(RemovalPolicy.RETAIN);
  // This is set on the resource directly, because the CDK's own option would deploy a custom resource with a function and role of its own.
  (bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
    eventBridgeConfiguration: { eventBridgeEnabled: true },
  };
  if (!accessLogsBucket) {
    Validations.of(bucket).acknowledge({
      id: 'AwsSolutions-S1',
      reason: "Access logs belong in the owner's central log bucket, which accessLogsBucket takes.",
    });
  }
  return bucket;
}
