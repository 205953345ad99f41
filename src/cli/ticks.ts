import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

/**
 * Each reply calls process.nextTick several times. If a full garbage collection finds no tick object alive, V8
 * drops their hidden class and creates all later ones on a slow path. Keeping one alive prevents that.
 */
export function keepTicksQuick(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
