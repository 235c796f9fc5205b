// Tells the kinds of workspace apart, and reads one.
import { quote } from '../base/words.ts';
import type { InputFile } from '../input/file.ts';
import { flowJo9Reader } from './formats/flowjo-9.ts';
import { flowJo10Reader } from './formats/flowjo-10.ts';
import { gatingMlReader } from './formats/gating-ml.ts';
import { decoderFor, readXml } from './formats/xml.ts';
import { unsupported } from './refusal.ts';
import type { Workspace } from './types.ts';

/** Judges by the first few kilobytes of a file. */
export function isWorkspace(head: Uint8Array): boolean {
  const text = decoderFor(head).decode(head).trimStart();
  const root = /<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)/.exec(text.replace(/<!--.*?(-->|$)/gs, ''))?.[1];
  return text.startsWith('<') && (root === 'Workspace' || root === 'Gating-ML');
}

export function readWorkspace(file: InputFile): Promise<Workspace> {
  return readXml(file, ({ name, attributes }) => {
    if (name === 'Gating-ML') {
      if ([...attributes.values()].some((value) => value.includes('/Gating-ML/v1')))
        throw unsupported(file.name, 'this is Gating-ML 1, and only version 2.0 can be read');
      return gatingMlReader(file.name);
    }
    if (name !== 'Workspace') throw unsupported(file.name, 'this is neither a FlowJo workspace nor a Gating-ML file');
    const version = attributes.get('version') ?? '';
    if (version === '2.0') return flowJo9Reader(file.name);
    if (version.startsWith('20.') || attributes.get('flowJoVersion')?.startsWith('10.'))
      return flowJo10Reader(file.name);
    throw unsupported(file.name, `a workspace of version ${quote(version)} cannot be read. Save it from FlowJo 10`);
  });
}
