import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

/**
 * Each reply takes several calls of process.nextTick. If a full collection finds none of its records alive, V8
 * forgets their shape, and builds every later one the slow way. So one is kept for good.
 */
export function keepTicksQuick(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
