/** The labels whose values make sense alone. Any other label is the name of a column. */
const SELF_EVIDENT = ['study', 'parent', 'treatment'];

/** What the page calls a fit, such as "Env · visit 2". */
export const fitTitle = (labels: [string, string][]): string =>
  labels.map(([name, value]) => (SELF_EVIDENT.includes(name) ? value : `${name} ${value}`)).join(' · ') || 'Your study';
