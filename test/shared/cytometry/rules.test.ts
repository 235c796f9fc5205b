// Rules that decide events at a gate's edge. These tests pin our reading of them; only stored counts can confirm it.
import { describe, expect, test } from 'vitest';
import { simulateCytometry } from '../../../bench/simulate-cytometry/index.ts';
import { fcsDimension, prefixed, tag } from '../../../bench/simulate-cytometry/xml.ts';
import { range } from '../../../shared/base/collections.ts';
import {
  axis,
  booleanNode,
  bytesOf,
  dimension,
  fcsOf,
  gate,
  gatingMlOf,
  pointsInside,
  polygon,
  population,
  rectangle,
  treeOf,
  wsp,
} from './build.ts';

/** Of the values `xs` of the first channel, those in the gate. */
const xsInside = async (text, xs, options) =>
  (
    await pointsInside(
      text,
      xs.map((x) => [x, 100]),
      options,
    )
  ).map(([x]) => x);

const band = (left, right, more) =>
  polygon(
    [
      [left, 50],
      [right, 50],
      [right, 150],
      [left, 150],
    ],
    more,
  );
const only = (shape, axes) => wsp(population('G', shape), axes);

describe('FlowJo 10', () => {
  test('a rectangle holds both of its ends, and eventsInside="0" turns it inside out', async () => {
    const [xs, bounds] = [[9.99, 10, 20, 20.01], { min: 10, max: 20 }];
    expect(await xsInside(only(rectangle(bounds)), xs)).toEqual([10, 20]);
    expect(await xsInside(only(rectangle(bounds, { eventsInside: 0 })), xs)).toEqual([9.99, 20.01]);
  });

  test("a rectangle that reaches an axis's end is open there", async () => {
    const xs = [-50, 100, 900];
    expect(await xsInside(only(rectangle({ min: 0, max: 255 })), xs)).toEqual([-50, 100]);
    expect(await xsInside(only(rectangle({ min: 1, max: 256 })), xs)).toEqual([100, 900]);
  });

  // With W = 0, logicle is a hyperbolic sine.
  test.each([
    ['linear', { minRange: 0, maxRange: 1000 }, (y) => 1000 * y],
    ['log', { offset: 2, decades: 4 }, (y) => 2 * 10 ** (4 * y)],
    ['logicle', { T: 1000, W: 0, M: 4, A: 0 }, (y) => (1000 * Math.sinh(4 * Math.LN10 * y)) / Math.sinh(4 * Math.LN10)],
  ])('on a %s axis, a polygon takes each event at its nearest cell', async (kind, settings, valueAt) => {
    const [left, right, ...xs] = [64, 128, 63.4, 63.6, 128.4, 128.6].map((cell) => valueAt(cell / 256));
    expect(await xsInside(only(band(left, right), axis('X', kind, settings) + axis('Y')), xs)).toEqual([xs[1], xs[2]]);
  });

  test('on a log axis, zero and below are in the first cell', async () => {
    const text = only(band(1, 10), axis('X', 'log', { offset: 1, decades: 4 }) + axis('Y'));
    expect(await xsInside(text, [-5, 0, 5, 50])).toEqual([-5, 0, 5]);
  });

  test('gateResolution sets the grid', async () => {
    expect(await xsInside(only(band(64, 128, { gateResolution: 1024 })), [63.6, 63.9])).toEqual([63.9]);
  });

  test('a biex width that is out of range acts as half a decade', async () => {
    const events = fcsOf(range(400).map((n) => [-50 + n ** 2 / 8, 100]));
    const triangle = polygon([
      [-20, 0],
      [20_000, 0],
      [-20, 250],
    ]);
    const countAt = async (width) => {
      const axes = axis('X', 'biex', { maxRange: 262_144, neg: 0, pos: 4.42, width }) + axis('Y');
      return (await gate(only(triangle, axes), events)).counts.G;
    };
    const expected = await countAt(-3.1623);
    expect([await countAt(-1), await countAt(-5000)]).toEqual([expected, expected]);
    expect(await countAt(-500)).not.toBe(expected);
  });

  test('quadrant polygons both hold an event on the edge that they share', async () => {
    const text = wsp(population('Q1', band(0, 100, { quadId: 0 })) + population('Q2', band(100, 200, { quadId: 1 })));
    expect(
      (
        await gate(
          text,
          fcsOf([
            [50, 100],
            [100, 100],
            [150, 100],
          ]),
        )
      ).counts,
    ).toEqual({ Q1: 2, Q2: 2 });
  });

  test.each([
    [0.5, 30],
    [1, 150],
  ])("Time is scaled by its axis's gain of %d, or else by $TIMESTEP", async (gain, expected) => {
    const axes = axis('Time', 'linear', { minRange: 0, maxRange: 256 }, { gain });
    const text = wsp(
      population('G', rectangle({ min: 10, max: 20 }, { name: 'Time' })),
      axes,
      tag('Keyword', { name: '$TIMESTEP', value: 0.1 }),
    );
    const keywords = { $P1N: 'Time', $P1G: '4', $TIMESTEP: '0.1' };
    expect(await xsInside(text, [15, 30, 150, 600], { keywords })).toEqual([expected]);
  });

  test('Boolean nodes may point forward, to names that hold a slash', async () => {
    const nodes = [
      booleanNode('AndNode', 'both', 'a/b', 'c'),
      booleanNode('OrNode', 'either', 'a/b', 'c'),
      booleanNode('NotNode', 'not', 'either'),
    ];
    const gates = [
      population('a/b', rectangle({ min: 10, max: 30 })),
      population('c', rectangle({ min: 20, max: 40 })),
    ];
    const { counts } = await gate(wsp([...nodes, ...gates].join('')), fcsOf([5, 6, 15, 25, 35, 36].map((x) => [x, 0])));
    expect(counts).toEqual({ both: 1, either: 4, not: 2, 'a/b': 2, c: 3 });
  });
});

describe('what cannot be gated', () => {
  const known = rectangle({ min: 10 });
  const events = fcsOf([
    [5, 0],
    [15, 0],
  ]);

  test.each(['CurlyQuad', 'SpiralGate'])('a %s is refused by name, only if a count needs it', async (kind) => {
    const odd = population(
      'odd',
      tag(`gating:${kind}`, {}, dimension('X'), dimension('Y')),
      population('below', known),
    );
    const text = wsp(population('G', known) + odd + booleanNode('NotNode', 'not', 'odd'));
    const needed = await gate(text, events, [{ parent: '', markers: ['G'] }], 'needed');
    expect(needed).toMatchObject({ counts: { G: 1 }, notices: [] });
    const all = await gate(text, events);
    expect(all.counts).toEqual({ G: 1 });
    expect(JSON.stringify(all.notices)).toContain(kind);
    for (const path of ['odd', 'odd/below', 'not'])
      for (const request of [
        { parent: path, markers: [] },
        { parent: '', markers: [path] },
      ])
        await expect(gate(text, events, [request], 'needed')).rejects.toMatchObject({
          name: 'InputError',
          message: expect.stringContaining(kind),
        });
  });

  test.each([
    ['an unknown transform', only(band(10, 20), axis('X', 'miltenyi', {}) + axis('Y')), /miltenyi/],
    ['a missing channel', only(rectangle({ min: 1 }, { name: 'Z' }), axis('Z')), /"Z"/],
    ['a circle of Boolean nodes', wsp(booleanNode('NotNode', 'G', 'H') + booleanNode('NotNode', 'H', 'G')), /"[GH]"/],
    ['a Boolean node of a missing gate', wsp(booleanNode('NotNode', 'G', 'gone')), /gone/],
  ])('%s is named', async (_, text, message) => {
    await expect(xsInside(text, [1])).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  test('weighted unmixing is refused, but not for a gate on scatter', async () => {
    const { workspace, samples } = simulateCytometry({ people: 1, events: 50, spillover: 'spectral' });
    const count = (parent) =>
      gate(workspace.replaceAll('"OLS"', '"WLS"'), bytesOf(samples[0]), [{ parent, markers: [] }], 'needed');
    expect((await count('Lymphocytes')).requests[0].parentCount).toBe(samples[0].counts.Lymphocytes);
    await expect(count('Lymphocytes/CD4+')).rejects.toThrow(/WLS/);
  });
});

describe('FlowJo 9', () => {
  const TABLE = '<Table name="Bent">0,0,90,10,100,100</Table>';
  const mac = (shape, points, more = {}, calibration = '') => {
    const outline = tag('Polygon', {}, ...points.map(([x, y]) => tag('Vertex', { x, y })));
    return `<Workspace version="2.0" flowJoVersion="9.9"><SampleList><Sample sampleID="1">
      <Parameter name="X" ${calibration}/><Parameter name="Y"/><SampleNode name="sample.fcs"><Population name="G">
      <PolygonGate>${tag(shape, { xAxisName: 'X', yAxisName: 'Y', ...more }, outline)}</PolygonGate>
      </Population></SampleNode></Sample></SampleList><CalibrationTables>${TABLE.repeat(2)}</CalibrationTables></Workspace>`;
  };

  test('a range holds its ends, and negated turns it inside out', async () => {
    const [xs, ends] = [
      [9, 10, 20, 21],
      [
        [10, 0],
        [20, 0],
      ],
    ];
    expect(await xsInside(mac('Range', ends), xs)).toEqual([10, 20]);
    expect(await xsInside(mac('Range', ends, { negated: 1 }), xs)).toEqual([9, 21]);
  });

  test("a polygon's edges are straight on the table that calibrationIndex names", async () => {
    // At the events' height the slope is at index 50, which the table puts at 5.6.
    const triangle = [
      [0, 0],
      [100, 0],
      [0, 200],
    ];
    expect(await xsInside(mac('Polygon', triangle), [5, 6, 51])).toEqual([5, 6]);
    expect(await xsInside(mac('Polygon', triangle, {}, 'calibrationIndex="1"'), [5, 6, 51])).toEqual([5]);
  });

  test('an ellipse is refused by name', async () => {
    expect((await treeOf(mac('Ellipse', [[0, 0]]))).populations[0].refusal).toMatch(/Ellipse/);
  });
});

describe('Gating-ML', () => {
  const interval = (settings, name = 'X') =>
    rectangle({ 'compensation-ref': 'uncompensated', ...settings }, { name, 'gating:id': 'G' });

  test('a rectangle holds its lower end only', async () => {
    expect(await xsInside(gatingMlOf(interval({ min: 10, max: 20 })), [9, 10, 19, 20])).toEqual([10, 19]);
  });

  test('transformed values are held to boundMin and boundMax', async () => {
    const bounded = prefixed('transforms', { id: 'T', boundMin: 0.2, boundMax: 0.8 });
    const transform = tag(
      'transforms:transformation',
      bounded,
      tag('transforms:flin', prefixed('transforms', { T: 100, A: 0 })),
    );
    const inside = (min, max) =>
      xsInside(gatingMlOf(transform, interval({ min, max, 'transformation-ref': 'T' })), [-5, 50, 500]);
    expect([await inside(0.1, 0.3), await inside(0.7, 0.9)]).toEqual([[-5], [500]]);
  });

  // Under the matrix as spillover, the first dye is x − 50. Under it as the inverse, it is x + 50.
  test.each([
    ['false', 150],
    ['true', 50],
  ])('matrix-inverted-already="%s" is obeyed', async (inverted, expected) => {
    const spectrum = (...values) =>
      tag(
        'transforms:spectrum',
        {},
        ...values.map((value) => tag('transforms:coefficient', { 'transforms:value': value })),
      );
    const matrix = tag(
      'transforms:spectrumMatrix',
      prefixed('transforms', { id: 'S', 'matrix-inverted-already': inverted }),
      tag('transforms:fluorochromes', {}, fcsDimension('A'), fcsDimension('B')),
      tag('transforms:detectors', {}, fcsDimension('X'), fcsDimension('Y')),
      spectrum(1, 0),
      spectrum(0.5, 1),
    );
    const text = gatingMlOf(matrix, interval({ min: 90, max: 110, 'compensation-ref': 'S' }, 'A'));
    expect(await xsInside(text, [50, 100, 150])).toEqual([expected]);
  });
});
