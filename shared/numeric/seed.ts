/** Equal commands give equal results, because the seed has a fixed default. */
export const DEFAULT_SEED = 100;
