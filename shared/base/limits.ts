/** Set well above real studies, so that a wrong or hostile file is refused quickly. docs/data.md lists them. */
export const LIMITS = {
  /** Bytes of a text file, which is streamed: as stored, and after gzip. */
  textBytes: 4 * 2 ** 30,
  /** Bytes of a workbook or R file, which is held in memory: as stored, and unpacked. */
  workbookBytes: 256 * 2 ** 20,
  rBytes: 2 ** 30,
  /** Characters in one row of text. */
  rowCharacters: 16 * 2 ** 20,
  /** Rows of a cell-level file. */
  cellRows: 100_000_000,
  /** Rows, columns and cells of any other table. */
  rows: 2_000_000,
  columns: 20_000,
  cells: 20_000_000,
  markers: 30,
  /** Depth of brackets in an expression, and of lists in an R object. */
  nesting: 200,
  expressionCharacters: 100_000,
  fits: 10_000,
  jobBytes: 16 * 2 ** 20,
  /** Events and channels of an FCS file, which is streamed, and bytes of its keywords. */
  events: 2_000_000_000,
  channels: 2_000,
  keywordBytes: 16 * 2 ** 20,
  /** Bytes of a workspace, which is streamed, and the depth of its elements. */
  workspaceBytes: 4 * 2 ** 30,
  xmlNesting: 500,
  /** Elements in one sample or other part of a workspace, and characters in one tag or text. */
  xmlElements: 1_000_000,
  xmlCharacters: 16 * 2 ** 20,
  /** Populations of one sample, and characters in the path of one. */
  populations: 10_000,
  pathCharacters: 4_000,
  /** Different axes among one sample's gates. */
  axes: 2_500,
  /** Corners of a polygon, cells along a side of FlowJo's grid, and detectors of a spillover matrix. */
  vertices: 10_000,
  gridCells: 4_096,
  detectors: 500,
} as const;
