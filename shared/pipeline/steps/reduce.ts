// Pools the chains' kept draws into a result.

import { range } from '../../base/collections.ts';
import type { ChainState } from '../../model/state.ts';
import { mean } from '../../numeric/arrays.ts';
import { fitReport } from '../../report/fit-report.ts';
import { dataOnlyResult, withFit } from '../../result/assemble.ts';
import { shareWork } from '../../result/chores.ts';
import { thinDraws } from '../../result/draws.ts';
import { FILES, writeResult } from '../../result/files.ts';
import { posteriorProportions } from '../../result/posterior.ts';
import type { StepContext } from '../context.ts';
import { encodeStates } from '../extension.ts';
import { pooledChains, specOf } from '../fit-memory.ts';
import { inferenceFiles } from '../inference.ts';
import type { FitMessage } from '../messages.ts';
import { outcomeOf, saveOutcome } from '../outcome.ts';
import { loadFindings } from './check.ts';

const ratesOf = (states: ChainState[], counter: 'acceptedS' | 'acceptedU' | 'changed', sweeps: number): number[] =>
  range(states[0][counter].length).map((at) => mean(states.map((state) => state[counter][at])) / sweeps);

/** Sends the fit back to its chains if a checkpoint has been lost or damaged since the check. */
export async function reduceFit(context: Omit<StepContext, 'capacity'>, fit: FitMessage): Promise<FitMessage> {
  const { store, workers } = context;
  const spec = await specOf(context, fit);
  let result = dataOnlyResult(spec.study, spec.fingerprint, spec.orig);
  if (spec.sampling.run_model_or_return_data === 'return_data') {
    await writeResult(store, fit.out, result);
  } else {
    const findings = await loadFindings(store, fit);
    if (!findings) return { ...fit, next: 'advance' };
    const pooled = await pooledChains(context, fit, spec);
    if (typeof pooled === 'string') return { ...fit, next: 'advance', damaged: pooled === 'damaged' };
    const sweeps = fit.target - fit.warmup;
    const draws = thinDraws(pooled.draws, findings.thinning);
    const facts = {
      call: spec.call,
      sampling: { warmup: fit.warmup, sweeps, stride: spec.stride * findings.thinning, chain_key: spec.chainKey },
      A_alphas: ratesOf(pooled.states, 'acceptedS', sweeps),
      A_alphau: ratesOf(pooled.states, 'acceptedU', sweeps),
      A_gamma: ratesOf(pooled.states, 'changed', sweeps),
    };
    const posterior = await shareWork(posteriorProportions(result.data.n_s, result.data.n_u, draws), workers);
    const fitted = withFit(result, draws, findings.measured, facts, findings.unmet, posterior);
    await writeResult(store, fit.out, fitted, draws, {
      ...inferenceFiles(fitted, spec.choices),
      [FILES.report]: fitReport(fitted, draws, spec.choices),
      [FILES.states]: encodeStates(spec.chainKey, sweeps, pooled.states),
    });
    result = fitted;
  }
  await saveOutcome(store, fit, outcomeOf(result));
  return { ...fit, next: 'done' };
}
