import { fitMessageSchema } from '../../shared/pipeline/messages.ts';
import { reduceFit } from '../../shared/pipeline/steps/reduce.ts';
import { fitStep } from '../fit-step.ts';
import { store } from '../runtime.ts';

export const handler = fitStep('reduce', fitMessageSchema, (fit) => reduceFit({ store }, fit));
