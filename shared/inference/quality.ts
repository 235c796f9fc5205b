import { flagSamples } from '../result/quality.ts';
import type { QualityFlag } from '../result/schema.ts';
import type { Study } from '../study/study.ts';

/** The stored flags. Release 0.1.0 stored none, so they are then computed from the counts. */
export const qualityFlags = (study: Study & { quality?: QualityFlag[] }): QualityFlag[] =>
  study.quality ?? flagSamples(study);
