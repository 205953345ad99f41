import { expect, test } from 'vitest';
import { Cursor } from '../../src/log/cursor.js';

const open = () => new Cursor(undefined, undefined, 'forward');

test('a finished cursor hands its signal on, and can no longer abort it', () => {
  const finished = open();
  const { signal } = finished;
  finished.finish();
  finished.finish();
  const [next, another] = [open(), open()];
  finished.close();
  expect(() => finished.checkOpen()).toThrow('closed');
  expect([next.signal === signal, another.signal === signal, signal.aborted]).toEqual([true, false, false]);

  next.close();
  next.finish();
  expect(open().signal.aborted).toBe(false);
});
