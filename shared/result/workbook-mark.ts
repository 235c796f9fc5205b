/**
 * Our workbooks carry this in their zip headers. A spreadsheet drops it on saving, so a workbook that has it holds
 * nobody's edits.
 */
export const WORKBOOK_MARK = 'compass-ics workbook 1';
