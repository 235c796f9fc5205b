import { expect, test } from 'vitest';
import { exclusionsInWords, whyFiltered } from '../../../shared/study/exclusions.ts';

test.each([
  ['colSums(x > 5) > 2', 'fewer than 3 individuals had more than 5 such cells after stimulation'],
  ['function(x) colSums(x >= 10) >= 2', 'fewer than 2 individuals had at least 10 such cells after stimulation'],
  ['colSums(x>1)>0', 'nobody had more than 1 such cell after stimulation'],
  ['colSums(x) > 99', 'the stimulated samples together had fewer than 100 such cells'],
  ['colSums(x > 5) < 2', 'ruled out by the filter "colSums(x > 5) < 2"'],
  ['colSums(x > 5) > 2 & colSums(x) < 90', 'ruled out by the filter "colSums(x > 5) > 2 & colSums(x) < 90"'],
])('the filter %s is put in words only if its form is known', (filter, words) => {
  expect(whyFiltered(filter)).toBe(words);
});

test('those who were left out for one reason share a sentence', () => {
  const excluded = [
    { kind: 'individual', name: 'A', reason: 'no control sample' },
    { kind: 'subsets', name: '1 rare subset', reason: 'too few' },
    { kind: 'individual', name: 'B', reason: 'no control sample' },
    { kind: 'subsets', name: '11 subsets', reason: 'on request' },
  ];
  expect(exclusionsInWords(excluded, (names) => names.join(', '))).toEqual([
    'Left out individuals A, B: no control sample.',
    '1 rare subset was not tested: too few.',
    '11 subsets were not tested: on request.',
  ]);
});
