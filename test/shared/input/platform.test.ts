// Reading on a platform that, like a browser, has neither iconv-lite nor a bzip2 decoder.
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { asciiText } from '../../../shared/base/bytes.ts';
import { installPlatform, platform } from '../../../shared/base/platform.ts';
import { readContainers } from '../../../shared/input/read.ts';
import { read } from '../../support/reading.ts';

const node = platform;
beforeAll(() => installPlatform({ ...node, decoderFor: undefined, bunzip2: undefined }));
afterAll(() => installPlatform(node));

const tableOf = (name) => `subject,A&B,!A&!B\n${name},4,900\n`;

test.each(['utf-32le', 'utf-32be'])('%s is read, even a byte at a time', async (encoding) => {
  const bytes = iconv.encode(tableOf('Zoë𝛾'), encoding, { addBOM: true });
  async function* open() {
    for (const byte of bytes) yield Uint8Array.of(byte);
  }
  const [{ columns, samples }] = await readContainers({ data: { name: 'x', size: 1, open } }, {});
  expect([columns, samples[0].meta]).toEqual([['subject'], ['Zoë𝛾']]);
  await expect(read(bytes.subarray(0, -1))).rejects.toMatchObject({ code: 'damaged_file' });
});

test('a named code page is read, and an unknown one is refused', async () => {
  const bytes = iconv.encode(tableOf('Иван'), 'windows-1251');
  expect((await read(bytes, { encoding: 'windows-1251' }))[0].samples[0].meta).toEqual(['Иван']);
  await expect(read(bytes, { encoding: 'latin-99' })).rejects.toMatchObject({
    code: 'invalid_option',
    option: 'encoding',
  });
});

test.each(['windows-1252', 'macintosh'])('%s is guessed, with a notice', async (encoding) => {
  const [{ samples, notices }] = await read(iconv.encode(tableOf('Zoë Müller'), encoding));
  expect(samples[0].meta).toEqual(['Zoë Müller']);
  expect(notices).toMatchObject([{ code: 'encoding_guessed', severity: 'note', option: 'encoding' }]);
});

test('bzip2 is refused with advice', () =>
  expect(read('BZh91AY&SY')).rejects.toMatchObject({
    code: 'unreadable_file',
    message: expect.stringMatching(/gzip or xz/),
  }));

test('bytes count as ASCII exactly when all are below 128', () => {
  const bytes = fc.array(fc.constantFrom(0, 65, 127, 128, 0xc3, 0xa9, 0xef, 0xbb, 0xbf, 0xff), { maxLength: 4 });
  fc.assert(
    fc.property(bytes, (list) => {
      const expected = list.every((byte) => byte < 128) ? String.fromCharCode(...list) : undefined;
      expect(asciiText(Uint8Array.from(list))).toBe(expected);
    }),
    { numRuns: 1000 },
  );
});
