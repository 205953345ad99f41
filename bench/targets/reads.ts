import type { Corpus } from '../corpus.js';
import { inTurns, scattered, throughput, type HttpRequest } from '../measure.js';
import { startBare } from '../systems/bare.js';
import type { LogServer } from '../systems/system.js';
import { checkReply, PAGE, pageOf } from './checks.js';
import type { RunSetup } from './setup.js';
import type { Measured } from './results.js';
import type { RowName } from './rows.js';

const CONNECTIONS = 8;
/** The entries that are looked up again and again, from all over the log. */
export const WARM_LOOKUPS = 1000;
/** More than a server can answer in a second. */
const COLD_A_SECOND = { lookups: 50_000, pages: 10_000 };
/** The gateway keeps nothing between requests, so it gains nothing from being asked the same again. */
const ASKED_OF_GATEWAY = 100;
const CHECKED = 16;
const WARM_UP_ROUNDS = 2;

/** A request, and the corpus indexes that must come back. */
interface Question {
  request: HttpRequest;
  indexes(): number[];
}

type Ask = (server: LogServer, step: number) => Promise<Question> | Question;

function several(ask: Ask, server: LogServer, first: number, length: number): Promise<Question[]> {
  return Promise.all(Array.from({ length }, async (_, at) => ask(server, first + at)));
}

async function checked(
  corpus: Corpus,
  server: LogServer,
  questions: Question[],
): Promise<[string, string][]> {
  const replies: [string, string][] = [];
  for (const each of questions)
    replies.push([each.request.path, await checkReply(corpus, server, each.request, each.indexes())]);
  return replies;
}

/** The gateway answers so few requests that its rounds are twice as long. */
async function gatewayRound(
  setup: RunSetup,
  gateway: LogServer,
  ask: Ask,
  distinct: number,
): Promise<() => Promise<number>> {
  const questions: Question[] = [];
  while (questions.length < Math.min(distinct, ASKED_OF_GATEWAY))
    questions.push(await ask(gateway, questions.length));
  await checked(setup.corpus, gateway, questions.slice(0, CHECKED));
  return () => rate(setup, gateway.url, questions, 2);
}

function rate({ work, seconds }: RunSetup, url: string, questions: Question[], stretch = 1): Promise<number> {
  return throughput(
    work,
    url,
    questions.map(({ request }) => request),
    CONNECTIONS,
    seconds * stretch,
  );
}

function lookup(server: LogServer, step: number): Question {
  const place = scattered(step, server.order.length);
  return { request: server.lookup(place), indexes: () => [server.order[place] ?? -1] };
}

function newest(corpus: Corpus, labels: (string | undefined)[]): Ask {
  return (server, step) => ({
    request: server.newest(labels[step]),
    indexes: () => pageOf(corpus, server, corpus.count - 1, labels[step]),
  });
}

/** Pages from the newer three quarters, of the labels that fill a page there: a short one would be less work. */
function deepPage(corpus: Corpus): Ask {
  const quarter = Math.floor(corpus.count / 4);
  const oldest = corpus.labels.slice(0, quarter);
  const labels = corpus.data.askedLabels.filter(
    (label) => oldest.filter((each) => each === label).length > PAGE,
  );
  return async (server, step) => {
    const label = labels[step % labels.length] ?? '';
    const place = quarter + scattered(step, corpus.count - quarter);
    return {
      request: await server.pageAt(label, place),
      indexes: () => pageOf(corpus, server, place, label),
    };
  };
}

interface WarmRow {
  row: RowName;
  ask: Ask;
  distinct: number;
}

/** The same few requests again and again, after rounds that are not counted. */
async function measureWarm(setup: RunSetup, gateway: LogServer, rows: WarmRow[]): Promise<Measured[]> {
  const { corpus, storesUnderTest, rounds } = setup;
  const asked: Question[][][] = [];
  const replies = new Map<string, string>();
  for (const { ask, distinct } of rows) {
    const ofRow: Question[][] = [];
    for (const { service } of storesUnderTest) {
      const questions = await several(ask, service, 0, distinct);
      for (const [path, body] of await checked(corpus, service, questions)) replies.set(path, body);
      ofRow.push(questions);
    }
    asked.push(ofRow);
  }

  const bare = await startBare({ replies: [...replies] });
  const measured: Measured[] = [];
  try {
    for (const [at, { row, ask, distinct }] of rows.entries()) {
      const sides = [
        () => rate(setup, bare.url, asked[at]?.[0] ?? []),
        ...storesUnderTest.map(
          ({ service }, side) =>
            () =>
              rate(setup, service.url, asked[at]?.[side] ?? []),
        ),
      ];
      const theirs = await gatewayRound(setup, gateway, ask, distinct);
      await inTurns(WARM_UP_ROUNDS, ...sides);
      const [peer, limit, ...ours] = await inTurns(rounds, theirs, ...sides);
      measured.push(
        ...storesUnderTest.map(({ store }, side) => ({
          row,
          store,
          ours: ours[side] ?? [],
          peer,
          bare: limit,
        })),
      );
    }
  } finally {
    await bare.stop();
  }
  return measured;
}

/** Each round goes on to other places all over the log, so a cache helps only by the share of the log that it holds. */
async function measureCold(
  setup: RunSetup,
  gateway: LogServer,
  row: RowName,
  ask: Ask,
  perSecond: number,
): Promise<Measured[]> {
  const { corpus, storesUnderTest, rounds, seconds } = setup;
  const length = Math.ceil(perSecond * seconds);
  const sides: (() => Promise<number>)[] = [];
  for (const { service } of storesUnderTest) {
    await checked(corpus, service, await several(ask, service, WARM_LOOKUPS, CHECKED));
    let round = 0;
    sides.push(async () =>
      rate(
        setup,
        service.url,
        await several(ask, service, WARM_LOOKUPS + CHECKED + length * round++, length),
      ),
    );
  }
  const [peer, ...ours] = await inTurns(rounds, await gatewayRound(setup, gateway, ask, length), ...sides);
  return storesUnderTest.map(({ store }, side) => ({ row, store, ours: ours[side] ?? [], peer }));
}

export function measurePages(setup: RunSetup, gateway: LogServer): Promise<Measured[]> {
  const { corpus } = setup;
  const labels = corpus.data.askedLabels;
  return measureWarm(setup, gateway, [
    { row: 'newest', ask: newest(corpus, [undefined]), distinct: 1 },
    { row: 'newestOfLabel', ask: newest(corpus, labels), distinct: labels.length },
  ]);
}

export function measureLookups(setup: RunSetup, gateway: LogServer): Promise<Measured[]> {
  return measureWarm(setup, gateway, [{ row: 'lookup', ask: lookup, distinct: WARM_LOOKUPS }]);
}

export async function measureColdReads(setup: RunSetup, gateway: LogServer): Promise<Measured[]> {
  return [
    ...(await measureCold(setup, gateway, 'coldLookup', lookup, COLD_A_SECOND.lookups)),
    ...(await measureCold(setup, gateway, 'coldPage', deepPage(setup.corpus), COLD_A_SECOND.pages)),
  ];
}
