import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, TestRunner } from 'vitest';
import { temporaryFolder } from './folders.js';

/**
 * A real file system of a few megabytes, in a namespace of its own, which needs no privileges. A command that is run
 * `through` it finds it at `inside`. Other processes of the same user find it at `outside`.
 */
export async function smallDisk(megabytes: number, spawnOptions = { env: { ...process.env, LC_ALL: 'C' } }) {
  const inside = temporaryFolder();
  chmodSync(inside, 0o755);
  const script = `mount -t tmpfs -o size=${megabytes}m,mode=700 tmpfs "$0" && echo mounted && read -r _`;
  const holder = spawn('unshare', ['-rm', 'sh', '-c', script, inside], spawnOptions);
  onTestFinished(() => void holder.stdin.end());
  const [mounted] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]);
  if (!Buffer.isBuffer(mounted)) TestRunner.getCurrentTest().context.skip('needs user namespaces');
  const outside = `/proc/${holder.pid}/root${inside}`;
  const filler = join(outside, 'filler');
  return {
    inside,
    outside,
    through: ['nsenter', '--target', String(holder.pid), '--user', '--mount', '--preserve-credentials'],
    /** Takes all the space that is left, as another program's runaway log would. */
    fill() {
      const { stderr } = spawnSync(
        'sh',
        ['-c', `head -c ${megabytes}M /dev/zero >> "$0"`, filler],
        spawnOptions,
      );
      if (!String(stderr).includes('No space')) throw new Error(`The disk was not filled: ${stderr}`);
    },
    free: () => rmSync(filler),
  };
}
