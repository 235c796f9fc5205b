/** The kinds of quantity whose convergence is monitored. */
export const FAMILIES = ['alpha_u', 'alpha_s', 'responders', 'FS', 'PFS'] as const;
