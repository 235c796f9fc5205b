/** Everything that a chain carries from one sweep to the next. A checkpoint is exactly these arrays. */
export interface ChainState {
  random: Int32Array;
  alphaU: Float64Array;
  alphaS: Float64Array;
  /** Column by column: γ_ik is at k × I + i. */
  gamma: Uint8Array;
  /** Counted after warm-up: accepted moves per α, and per individual the sweeps that changed γ. */
  acceptedU: Float64Array;
  acceptedS: Float64Array;
  changed: Float64Array;
  /** Steps on ln α: one per subset, and then one for the move that rescales them all. Signs give their directions. */
  stepU: Float64Array;
  stepS: Float64Array;
  /** How often each step has been adapted. */
  triesU: Float64Array;
  triesS: Float64Array;
  /** Per column, the map that the whole-column move proposes from. */
  grids: Float32Array;
  /** The distant modes that warm-up has found. modes.ts reads them. */
  modes: Float64Array;
  /** Per column and row of its map, how far the whole-column move shifts the scale of all α_s. */
  pulls: Float32Array;
}
