// The elements that describe an axis's scale, in FlowJo 10 and Gating-ML.
import { quote } from '../../base/words.ts';
import type { Transform } from '../gating.ts';
import { refuse } from '../refusal.ts';
import { checkedTransform } from '../transforms.ts';
import { requiredNumber, type XmlElement } from './element.ts';

function transformOf(element: XmlElement): Transform {
  const number = (key: string): number => requiredNumber(element, key);
  const { name: kind } = element;
  switch (kind) {
    case 'linear':
      return { kind, min: number('minRange'), max: number('maxRange') };
    case 'flin':
      return { kind: 'linear', min: 0 - number('A'), max: number('T') };
    case 'log':
      return { kind, offset: number('offset'), decades: number('decades') };
    case 'flog':
      return { kind: 'log', offset: number('T') / 10 ** number('M'), decades: number('M') };
    case 'fasinh':
      return { kind, T: number('T'), M: number('M'), A: number('A') };
    case 'logicle':
    case 'hyperlog':
      return { kind, T: number('T'), W: number('W'), M: number('M'), A: number('A') };
    case 'biex':
      return { kind, width: number('width'), pos: number('pos'), neg: number('neg'), maxRange: number('maxRange') };
    default:
      return refuse(`it is drawn on an axis of the unknown kind ${quote(kind)}`);
  }
}

export const readTransform = (element: XmlElement): Transform => checkedTransform(transformOf(element));
