import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { strToU8, unzipSync, zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { loadResult, readContainer } from '../../../node/index.ts';
import { range } from '../../../shared/base/collections.ts';
import { InputError } from '../../../shared/base/errors.ts';
import { selectRows } from '../../../shared/expression/select.ts';
import { readContainers } from '../../../shared/input/read.ts';
import { readJob } from '../../../shared/pipeline/job.ts';
import { external, file, hasExternal, referencePath } from '../../support/index.ts';
import { countsOf, csv, inMemory, read } from '../../support/reading.ts';

const ROWS = [
  ['subject', 'stim', 'dose', 'L/CD4+,Count', 'L/CD4+/A+B-,Count', 'L/CD4+/A-B+,Count', 'L/CD4+/A+B+,Count'],
  ['Zoë', 'Env', 2.5, 120000, 1234, 5, 0],
  ['Zoë', 'négatif', 0, 98765, 12, 4, 1],
  ['007', 'Env', 2.5, 1500, 30, 2, 7],
];
const EXPECTED = {
  'Zoë/Env': { total: 120000, A: 1234, B: 5 },
  'Zoë/négatif': { total: 98765, A: 12, B: 4, 'A B': 1 },
  '007/Env': { total: 1500, A: 30, B: 2, 'A B': 7 },
};
const text = csv(ROWS);
const numbersAs = (spell, separator) =>
  csv(
    ROWS.map((row) => row.map((cell) => (typeof cell === 'number' ? spell(cell) : cell))),
    separator,
  );
const workbook = (sheets) =>
  writeExcelFile(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer();
const book = await workbook({ Notes: [['Plate 3'], ['thawed on Monday']], Counts: [['Export'], [], ...ROWS] });

const SAVED = {
  clean: text,
  tabs: ROWS.map((row) => row.join('\t')).join('\n'),
  gzip: gzipSync(text),
  'a byte-order mark': `\ufeff${text}`,
  'UTF-16': Buffer.from(`\ufeff${csv(ROWS, '\t')}`, 'utf16le'),
  'UTF-16, big-endian and unmarked': Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': iconv.encode(text, 'windows-1252'),
  'Mac Roman': iconv.encode(text, 'macintosh'),
  'semicolons and decimal commas': numbersAs((value) => value.toLocaleString('de-DE'), ';'),
  "Excel's sep= line": `sep=;\n${numbersAs((value) => String(value).replace('.', ','), ';')}`,
  'thousands with commas': numbersAs((value) => value.toLocaleString('en-US')),
  'thousands with spaces': numbersAs((value) => value.toLocaleString('fr-FR'), '\t'),
  'fixed decimals': numbersAs((value) => (Number.isInteger(value) && value > 0 ? value.toFixed(3) : value)),
  exponents: text.replace('120000', '1.2E+05'),
  CRLF: text.replaceAll('\n', '\r\n'),
  CR: text.replaceAll('\n', '\r'),
  'mixed line endings': text.replace('\n', '\r\n'),
  titles: `Study 7, plate 3\nExported:,2026-01-15,,,,,\n\n${text}`,
  'blank rows and columns': csv([
    [],
    ...ROWS.flatMap((row) => [['', ...row.toSpliced(3, 0, ''), ''], range(10).map(() => '')]),
  ]),
  "FlowJo's closing rows": csv([
    ...ROWS,
    ['Mean', '', '', 73421.7, 425.3, 3.67, 2.67],
    ['SD', '', '', 63183, 700, 1.53, 3.79],
  ]),
  'spaces around cells': ROWS.map((row) => row.map((cell) => ` ${cell} `).join('\t')).join('\n'),
  'joined exports': csv([...ROWS.slice(0, 3), ROWS[0], ROWS[3]]),
  "R's write.table": csv(
    ROWS.map((row, at) => (at === 0 ? row : [at, ...row])),
    '\t',
  ),
  'guarded text': text.replace('007', '="007"'),
  'a workbook with a sheet of notes': book,
};

test.each(Object.entries(SAVED))('%s gives the clean result', async (_, content) => {
  const [container] = await read(content);
  expect(countsOf(container)).toEqual(EXPECTED);
  expect(
    selectRows(
      'subset',
      'dose > 2.4',
      { columns: container.columns, rows: container.samples.map(({ meta }) => meta) },
      () => {},
    ),
  ).toEqual([true, false, true]);
});

test.each(['clean', 'CRLF', 'UTF-16', 'gzip'])(
  '%s reads the same however the bytes are cut into chunks',
  async (form) => {
    const bytes = Buffer.from(form === 'clean' ? `${'\n'.repeat(20)}${'#'.repeat(5000)}\n${text}` : SAVED[form]);
    async function* open() {
      for (const byte of bytes) yield Uint8Array.of(byte);
    }
    expect(countsOf((await readContainers({ data: { name: 'x', size: 1, open } }, {}))[0])).toEqual(EXPECTED);
  },
);

test('an unclear code page is refused until it is named', async () => {
  const bytes = iconv.encode(text.replaceAll('Zoë', 'Иван').replace('négatif', 'контроль'), 'windows-1251');
  await expect(read(bytes)).rejects.toMatchObject({
    code: 'ambiguous',
    option: 'encoding',
    message: expect.stringContaining('encoding: "windows-1250"'),
  });
  expect(Object.keys(countsOf((await read(bytes, { encoding: 'windows-1251' }))[0]))).toContain('Иван/контроль');
});

test('a sheet for each parent gives a container each, and metadata may have a sheet too', async () => {
  const counts = [
    ['sample', 'A&B', '!A&!B'],
    ['s1', 4, 90],
  ];
  const bytes = await workbook({
    CD4: counts,
    CD8: counts,
    samples: [
      ['sample', 'subject', 'day'],
      ['s1', 'P1', 7],
    ],
  });
  expect(await read(bytes, { meta: bytes })).toMatchObject([
    { parent: 'CD4', columns: ['sample', 'subject', 'day'] },
    { parent: 'CD8' },
  ]);
  expect(await read(bytes, { sheet: 'cd8' })).toMatchObject([{ sheet: 'CD8' }]);
  await expect(read(bytes, { sheet: 'CD5' })).rejects.toThrow(/no sheet or object "CD5"/);
});

test.skipIf(!hasExternal)('the TB workbook gives the counts of the TB CSV', async () => {
  const [fromBook, fromText] = await Promise.all(
    ['xlsx', 'csv'].map((type) => readContainer(external(`real/tb.${type}`))),
  );
  expect(countsOf(fromBook, ['PATIENT ID', 'Stimulation'])).toEqual(countsOf(fromText, ['PATIENT ID', 'Stimulation']));
});

describe('limits', () => {
  const edited = (edit) => {
    const files = unzipSync(book);
    const name = 'xl/worksheets/sheet2.xml';
    return zipSync({ ...files, [name]: strToU8(edit(Buffer.from(files[name]).toString())) });
  };
  const inflated = Buffer.from(zipSync({ 'xl/workbook.xml': new Uint8Array(2 ** 20) }, { level: 0 }));
  inflated.writeUInt32LE(2 ** 29, inflated.lastIndexOf('xl/workbook.xml') - 22);
  const integers = (...values) =>
    Buffer.from(values.flatMap((value) => [value >>> 24, (value >> 16) & 255, (value >> 8) & 255, value & 255]));
  const rds = (...values) => Buffer.concat([Buffer.from('X\n'), integers(2, 0, 0, ...values)]);

  test.each([
    ['a row without end', gzipSync(`a,b\n"${'x'.repeat(2 ** 25)}`), /row 2.*longer than the limit/],
    ['too many columns', range(20_001).join(), /limit of 20,000 columns/],
    [
      'too many markers',
      csv([
        [
          'id',
          ...['', '!'].map((not) =>
            range(31)
              .map((at) => `${not}M${at}`)
              .join('&'),
          ),
        ],
        [1, 1, 1],
      ]),
      /31 markers/,
    ],
    ['a workbook that unpacks too far', inflated, /larger than the limit/],
    [
      'a stray cell in the far corner',
      edited((xml) => xml.replace('</sheetData>', '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>')),
      /more cells than the limit/,
    ],
    ['R lists nested too deep', rds(...range(5000).flatMap(() => [19, 1]), 254), /nest deeper/],
    ['an R vector longer than its file', rds(16, 2 ** 31 - 1), /ends too soon/],
    ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old .xls/],
    ['an empty file', '', /empty/],
    ['a cut gzip', gzipSync(text).subarray(0, 60), /cut short/],
  ])('%s is refused', (_, content, message) => expect(read(content)).rejects.toThrow(message));

  test('a file past the size limit is refused unopened', () =>
    expect(readContainers({ data: { name: 'x', size: 2 ** 33, open: expect.unreachable } }, {})).rejects.toThrow(
      /limit of 4096 MB/,
    ));
});

describe('truncated and mutated input ends in a result or a clear error', () => {
  const serialised = (name) => gunzipSync(readFileSync(referencePath(`r-objects/${name}.rds`)));
  const long = [
    ['subject', 'stim', 'population', 'count'],
    ...['Env', 'ctl'].flatMap((stim) => ['A+B-', 'A-B-', 'A+B+', 'A-B+'].map((name, k) => ['P1', stim, name, k])),
  ];
  const meta = 'sample,subject,parent_count\ns1,P1,90\n';
  const table = { columns: ['stim', 'age'], rows: [['Env', '3']] };

  test.each([
    ['a wide table', text, read],
    ['a long table', csv(long), read],
    ['cells', 'sample,A,B\ns1,0,5.5\ns1,3,0\n', (bytes) => read(bytes, { meta })],
    ['UTF-16', SAVED['UTF-16'], read],
    ['gzip', SAVED.gzip, read],
    ['a workbook', zipSync(unzipSync(book), { level: 0 }), read],
    ['an R container', serialised('container'), read],
    ['an R result', serialised('result'), (bytes) => loadResult(file(bytes, 'result.rds'))],
    [
      'an expression',
      '!(`stim` %in% c("a\\n", \'b\') & age >= -1e2) | grepl("^E", x = stim) & is.na(1:2)',
      async (bytes) => selectRows('subset', bytes.toString(), table, () => {}),
    ],
    [
      'a job',
      '{"data": "a.csv", "fits": [{"seed": 1, "by": ["x"]}], "treatment": {"a": "b"}}',
      (bytes) => readJob(inMemory(bytes)),
    ],
  ])('%s', (_, content, parse) => {
    const original = Buffer.from(content);
    // An R file is mostly numbers; its structure is at its two ends.
    const place = fc.oneof(
      fc.nat(original.length - 1),
      fc.nat(Math.min(original.length - 1, 3000)).map((back) => original.length - 1 - back),
    );
    const edits = fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\0\n",;+-&!/ (')))), {
      maxLength: 4,
    });
    return fc.assert(
      fc.asyncProperty(edits, fc.option(place, { freq: 2 }), async (changes, cut) => {
        const bytes = Buffer.from(original);
        for (const [at, byte] of changes) bytes[at] = byte;
        await parse(bytes.subarray(0, cut ?? undefined)).catch((error) => {
          if (!(error instanceof InputError)) throw error;
        });
      }),
      { numRuns: Number(process.env.FUZZ_RUNS ?? 300) },
    );
  });
});
