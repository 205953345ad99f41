/**
 * V8 settings for the processes of a test run. Most of their threads end before optimised code would pay for its
 * compilation, so only much hotter code than usual is optimised, and WebAssembly (fetch's parser) is not.
 */
export const NODE_FLAGS = ['--interrupt-budget=2000000', '--liftoff-only'];
