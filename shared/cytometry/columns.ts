// The values that gates test. Each is worked out at most once for a block, and only if a gate asks for it.
import { LIMITS } from '../base/limits.ts';
import { quote } from '../base/words.ts';
import { matrixOfKeywords, unmixingWeights } from './compensation.ts';
import { type BlockScale, eachValue, eventCells } from './event-cells.ts';
import type { FcsLayout } from './fcs.ts';
import { BLOCK_EVENTS, type Block, type Decoder, positiveKeyword, scaledDecoder } from './fcs-events.ts';
import type { Axis, Gating, GridAxis, Matrix, Ratio, Source } from './gating.ts';
import { attempt, Refusal, refuse } from './refusal.ts';
import { scaleOf } from './transforms.ts';

/** Positions within a block. */
export type Events = Uint16Array;
/** Values by position in the block. Only those of the given events are sure to be there. */
export type Column = (events: Events) => Float64Array;
type WholeColumn = () => Float64Array;

export class Columns {
  readonly #layout: FcsLayout;
  readonly #gating: Gating;
  readonly #wholeColumns = new Map<string, WholeColumn | Refusal>();
  readonly #scaledColumns = new Map<string, Column | Refusal>();
  readonly #matrices = new Map<string, Matrix | undefined | Refusal>();
  readonly #weights = new Map<string, number[][] | Refusal>();
  readonly #undone: Events = new Uint16Array(BLOCK_EVENTS);
  #block: Block | undefined;

  constructor(layout: FcsLayout, gating: Gating) {
    this.#layout = layout;
    this.#gating = gating;
  }

  moveTo(block: Block): void {
    this.#block = block;
  }

  positions(axis: Axis): Column {
    const { source, transform, boundMin = -Infinity, boundMax = Infinity } = axis;
    if (!transform) return this.#values(source);
    return once(this.#scaledColumns, axis, () => {
      const scale = scaleOf(transform, this.#gating.tables);
      return this.#scaled(
        source,
        eachValue((value) => Math.max(boundMin, Math.min(boundMax, scale(value)))),
      );
    });
  }

  cells(axis: GridAxis, cells: number): Column {
    return once(this.#scaledColumns, [axis, cells], () => this.#scaled(axis.source, eventCells(axis.transform, cells)));
  }

  #scaled(source: Source | Ratio, scale: BlockScale): Column {
    const column = this.#values(source);
    const scaled = new Float64Array(BLOCK_EVENTS);
    const isDone = new Uint8Array(BLOCK_EVENTS);
    let doneFor: Block | undefined;
    return (events) => {
      if (doneFor !== this.#block) isDone.fill(0);
      doneFor = this.#block;
      scale(column(), takeUndone(events, isDone, this.#undone), scaled);
      return scaled;
    };
  }

  #values(source: Source | Ratio): WholeColumn {
    return once(this.#wholeColumns, source, () => {
      const decode = 'over' in source ? this.#ratio(source) : (this.#dye(source) ?? this.#channel(source));
      const values = new Float64Array(BLOCK_EVENTS);
      let doneFor: Block | undefined;
      return () => {
        if (this.#block && doneFor !== this.#block) decode(this.#block, values);
        doneFor = this.#block;
        return values;
      };
    });
  }

  #ratio({ over, A, B, C, boundMin = -Infinity, boundMax = Infinity }: Ratio): Decoder {
    const columns = over.map((source) => this.#values(source));
    return ({ size }, values) => {
      const [top, bottom] = columns.map((column) => column());
      for (let event = 0; event < size; event++)
        values[event] = Math.max(boundMin, Math.min(boundMax, (A * (top[event] - B)) / (bottom[event] - C)));
    };
  }

  /** Gives `undefined` for a channel that is not compensated. */
  #dye({ name, matrix: which }: Source): Decoder | undefined {
    if (which === undefined) return undefined;
    const matrix = once(this.#matrices, which, () =>
      which === 'file' ? matrixOfKeywords(this.#layout.header.keywords) : this.#gating.matrices[which],
    );
    if (!matrix?.dyes.includes(name)) return undefined;
    const weights = once(this.#weights, which, () => unmixingWeights(matrix))[matrix.dyes.indexOf(name)];
    const terms = matrix.detectors
      .map((detector, at) => ({ detector, weight: weights[at] }))
      .filter(({ weight }) => weight !== 0)
      .map(({ detector, weight }) => ({ column: this.#values({ name: detector }), weight }));
    const factors = terms.map(({ weight }) => weight);
    return ({ size }, values) => {
      values.fill(0);
      const columns = terms.map(({ column }) => column());
      let at = 0;
      for (; at + 4 <= terms.length; at += 4)
        addFourMultiples(values, columns.slice(at, at + 4), factors.slice(at, at + 4), size);
      for (; at < terms.length; at++) addMultiple(values, columns[at], factors[at], size);
    };
  }

  #channel({ name, timeGain }: Source): Decoder {
    const names = this.#layout.header.channels.map((channel) => channel.name);
    // FlowJo writes a slash in a channel's name as an underscore.
    const spelled = names.includes(name) ? names : names.map((each) => each.replaceAll('/', '_'));
    const channel = spelled.indexOf(name);
    if (channel < 0) refuse(`the file has no channel ${quote(name)}`);
    if (spelled.lastIndexOf(name) !== channel) refuse(`the file has two channels named ${quote(name)}`);
    const decode = scaledDecoder(this.#layout, channel);
    if (timeGain === undefined) return decode;
    const factor = timeGain === 1 ? (positiveKeyword(this.#layout, '$TIMESTEP') ?? 1) : timeGain;
    return (block, values) => {
      decode(block, values);
      for (let event = 0; event < block.size; event++) values[event] *= factor;
    };
  }
}

/** Marks the events as done, and lists in `room` those that were not. */
function takeUndone(events: Events, isDone: Uint8Array, room: Events): Events {
  let size = 0;
  for (let at = 0; at < events.length; at++) {
    const event = events[at];
    room[size] = event;
    size += isDone[event] ^ 1;
    isDone[event] = 1;
  }
  return room.subarray(0, size);
}

/** The same sums as four calls of `addMultiple`, in one pass. */
function addFourMultiples(sums: Float64Array, [a, b, c, d]: Float64Array[], weights: number[], size: number): void {
  const [ofA, ofB, ofC, ofD] = weights;
  for (let event = 0; event < size; event++)
    sums[event] = sums[event] + ofA * a[event] + ofB * b[event] + ofC * c[event] + ofD * d[event];
}

function addMultiple(sums: Float64Array, values: Float64Array, weight: number, size: number): void {
  for (let event = 0; event < size; event++) sums[event] += weight * values[event];
}

/** Makes what a description stands for only once, even if that ends in a refusal. */
function once<T>(made: Map<string, T | Refusal>, description: unknown, make: () => T): T {
  const key = JSON.stringify(description);
  if (!made.has(key)) {
    if (made.size >= LIMITS.axes) refuse(`the sample's gates have over ${LIMITS.axes} different axes`);
    made.set(key, attempt(make));
  }
  const result = made.get(key) as T | Refusal;
  if (result instanceof Refusal) throw result;
  return result;
}
