import { createHash, randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LogError, messageOf } from '../../entry/status.js';
import type { Counter, SpoolList, Spool } from '../../formats/spool.js';

/** Records that are appended and read back. The newest are in memory, so a small import touches no disk. */
class TempFile {
  readonly #tail: Buffer;
  #used = 0;
  #onDisk = 0;
  #descriptor: number | undefined;

  constructor(memoryBytes = 4 * 1024 * 1024) {
    this.#tail = Buffer.allocUnsafe(memoryBytes);
  }

  get size(): number {
    return this.#onDisk + this.#used;
  }

  /** Returns the record's position. */
  append(record: Buffer): number {
    const position = this.size;
    if (this.#used + record.length <= this.#tail.length) {
      this.#used += record.copy(this.#tail, this.#used);
    } else {
      this.#write(this.#tail.subarray(0, this.#used), this.#onDisk);
      this.#write(record, position);
      this.#onDisk = position + record.length;
      this.#used = 0;
    }
    return position;
  }

  /** Reads within one record. */
  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    if (position >= this.#onDisk) this.#tail.copy(bytes, 0, position - this.#onDisk);
    else readSync(this.#file(), bytes, 0, length, position);
    return bytes;
  }

  overwrite(position: number, record: Buffer): void {
    if (position >= this.#onDisk) record.copy(this.#tail, position - this.#onDisk);
    else this.#write(record, position);
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #file(): number {
    if (this.#descriptor !== undefined) return this.#descriptor;
    const path = join(tmpdir(), `errlogd-import-${randomUUID()}`);
    this.#descriptor = openSync(path, 'wx+', 0o600);
    // Unlinked at once, so that it is freed however the process ends.
    unlinkSync(path);
    return this.#descriptor;
  }

  #write(bytes: Buffer, position: number): void {
    try {
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.#file(), bytes, done, bytes.length - done, position + done);
    } catch (error) {
      const advice = 'Set TMPDIR to a folder with room.';
      throw new LogError(
        'LE_ERR_IO',
        `Cannot write a temporary file in ${tmpdir()} (${messageOf(error)}). ${advice}`,
      );
    }
  }
}

const LENGTH_BYTES = 4;

/** Plain values of one type, kept as JSON. */
class FileSpoolList<Value> implements SpoolList<Value> {
  constructor(private readonly file: TempFile) {}

  add(value: Value): number {
    const record = Buffer.from(' '.repeat(LENGTH_BYTES) + JSON.stringify(value));
    record.writeUInt32LE(record.length - LENGTH_BYTES);
    return this.file.append(record);
  }

  take(position: number): Value {
    return JSON.parse(this.file.read(position + LENGTH_BYTES, this.#lengthAt(position)).toString()) as Value;
  }

  *takeAll(): Generator<Value> {
    for (let position = 0; position < this.file.size; position += LENGTH_BYTES + this.#lengthAt(position))
      yield this.take(position);
  }

  #lengthAt(position: number): number {
    return this.file.read(position, LENGTH_BYTES).readUInt32LE();
  }
}

const BUCKETS = 2 ** 22;
/** A record is a key's digest, its count, and the number of the bucket's record before it. */
const [COUNT_AT, EARLIER_AT, RECORD_BYTES] = [16, 20, 24];

/**
 * Counts any number of keys exactly in constant memory, with a chained hash table on disk. No key may be evicted,
 * since identical rows can be far apart in a listing when a clock was set back.
 */
function counterIn(file: TempFile): Counter {
  const newest = new Uint32Array(BUCKETS);
  return (key) => {
    const digest = createHash('sha256').update(key).digest();
    const bucket = digest.readUInt32LE(RECORD_BYTES) % BUCKETS;
    const head = newest[bucket] ?? 0;
    for (let number = head; number > 0;) {
      const position = (number - 1) * RECORD_BYTES;
      const record = file.read(position, RECORD_BYTES);
      if (record.compare(digest, 0, COUNT_AT, 0, COUNT_AT) === 0) {
        const count = record.readUInt32LE(COUNT_AT) + 1;
        record.writeUInt32LE(count, COUNT_AT);
        file.overwrite(position, record);
        return count;
      }
      number = record.readUInt32LE(EARLIER_AT);
    }
    digest.writeUInt32LE(1, COUNT_AT);
    digest.writeUInt32LE(head, EARLIER_AT);
    newest[bucket] = file.append(digest.subarray(0, RECORD_BYTES)) / RECORD_BYTES + 1;
    return 1;
  };
}

/** A spool of any size, in temporary files. */
export class FileSpool implements Spool {
  readonly capacity = Infinity;
  readonly #files: TempFile[] = [];
  #count: Counter | undefined;
  #counters = 0;

  constructor(private readonly memoryBytes?: number) {}

  newList<Value>(): SpoolList<Value> {
    return new FileSpoolList(this.#newFile());
  }

  /** There can be very many counters, one per listing, so they share one hash table. */
  newCounter(): Counter {
    const scope = this.#counters++;
    return (key) => (this.#count ??= counterIn(this.#newFile()))(`${scope} ${key}`);
  }

  close(): void {
    for (const file of this.#files) file.close();
  }

  #newFile(): TempFile {
    const file = new TempFile(this.memoryBytes);
    this.#files.push(file);
    return file;
  }
}
