// Recognises our own files by how they begin, for places that have no list of them.
import { open } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { rdsHeader } from '../../shared/r/serialise.ts';
import { WORKBOOK_MARK } from '../../shared/result/workbook-mark.ts';
import { unlessAbsent } from '../disk-errors.ts';

const HEAD_BYTES = 2 ** 16;

const matching =
  (pattern: RegExp) =>
  (head: Buffer): boolean =>
    pattern.test(head.toString('latin1'));

function isOurRds(head: Buffer): boolean {
  try {
    return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }).indexOf(rdsHeader()) === 0;
  } catch {
    return false;
  }
}

/** Every release's files must match these, so add to a pattern and never narrow it. */
const SIGNATURES = {
  result: matching(/^\{"format_version":\d+,"version":"[^"]*","fingerprint":/),
  summary: matching(/^\{\n {2}"format_version": \d+,\n {2}"fits": \[/),
  table: matching(/^(fit,)?individual,(.*,)?(PFS_upper(,converged)?|diff,logd|proportion_u,proportion_net)\n/s),
  report: matching(/^<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security/),
  app: matching(
    /^<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="generator" content="compass-ics app">/,
  ),
  draws: matching(/^(\x93NUMPY.{4}\{'descr': '(<f8|\|u1)', 'fortran_order': False|COMPASSC)/s),
  figure: matching(/^<svg xmlns="[^"]+" aria-label="[^"]*" role="group" viewBox="[^>]+><rect fill="white"/),
  rds: isOurRds,
  workbook: matching(new RegExp(`^PK.{28,200}${WORKBOOK_MARK}`, 's')),
  inference: matching(/^\{"format_version":\d+,"fingerprint":"[^"]*","choices":/),
  inferenceTable: matching(
    /^(fit,)?(individual|outcome),(.*,)?(responder,borderline|superiority_upper|breadth,antigens)\n/s,
  ),
  counts: matching(/^file,workspace,(.*,)?parent_count,/),
  populations: matching(/^file,population,count,stored_count\n/),
  screenTable: matching(/treatment_count,control_count,.*,classesFdr05,classesFdr10\n/),
  bed: matching(/^track name="calls" description="compass-ics screen: /),
  bedGraph: matching(/^track type=bedGraph name="\w+" description="compass-ics screen: /),
  bigWig: matching(/^&\xfc\x8f\x88.{100,340}compass-ics screen/s),
  screenSummary: matching(/^\{\n {2}"format_version": \d+,\n {2}"rows": \d+,\n {2}"type": /),
};

export type FileKind = keyof typeof SIGNATURES;

/** Whether a file begins as ours of that kind do. A missing file does not. */
export async function looksOurs(path: string, kind: FileKind): Promise<boolean> {
  const file = await open(path).catch(unlessAbsent(path));
  if (!file) return false;
  try {
    if (!(await file.stat()).isFile()) return false;
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    return SIGNATURES[kind](buffer.subarray(0, bytesRead));
  } finally {
    await file.close();
  }
}
