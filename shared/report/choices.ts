/** What a report opens with. A reader can change the known negatives and the grouping on the page. */
export interface ReportChoices {
  /** An expression that is true for the known negatives. */
  negative?: string;
  /** The false-positive rate of calls. */
  rate?: number;
  score?: 'PFS' | 'FS';
  /** The column whose groups are compared. */
  group?: string;
  /** The column inside whose values the groups are compared. */
  within?: string;
  /** An expression that is true for the individuals who are compared. */
  subset?: string;
  /** New names for markers. */
  rename?: Record<string, string>;
}
