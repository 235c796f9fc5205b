// The public surface of compass-ics/cdk.
export { CompassPipeline, type CompassPipelineProps } from './pipeline.ts';
export { CompassStack } from './stack.ts';
