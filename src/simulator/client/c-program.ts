import {
  clientCommand,
  SWARM_CHOICES,
  toCShape,
  type ClientOptions,
  type SwarmOption,
} from "./options.js";

const MACROS: Record<SwarmOption, [name: string, remark: string]> = {
  ops: ["OPS", " /* for each thread */"],
  locations: ["LOCATIONS", ""],
  stores: ["STORE_PERCENT", " /* of the plain accesses */"],
  fences: ["FENCE_PERCENT", ""],
  atomics: ["SWAP_PERCENT", ""],
};

/**
 * A C program that runs seeded random tests on real threads and prints their traces as Axe text.
 * It draws the tests itself, so its length does not depend on theirs.
 */
export function cProgram(options: ClientOptions): string {
  const shape = toCShape(options);
  const { threads, ops, locations, stores, fences, atomics, runs, seed } = shape;
  const names = Object.keys(MACROS) as SwarmOption[];
  const drawn = options.swarm ? names.filter((name) => options[name] === undefined) : [];
  const command = clientCommand(
    options.swarm
      ? { ...options, runs: undefined, seed: undefined }
      : { threads, ops, locations, stores, fences, atomics },
  );
  // A variable starts at its most, for which memory is allocated.
  const definitions = names.map((name) => {
    const [macro, remark] = MACROS[name];
    if (!drawn.includes(name)) return `#define ${macro} ${shape[name]}${remark}`;
    return `static int ${macro} = ${Math.max(...SWARM_CHOICES[name])};${remark}`;
  });
  const draws = drawn.map((name) => {
    // Fences are drawn first, and must leave room for the swaps that were asked for.
    const most = name === "fences" ? 100 - atomics : Infinity;
    const choices = SWARM_CHOICES[name].map((choice) => Math.min(choice, most));
    const index = `random_below(&seed, ${choices.length})`;
    return `  ${MACROS[name][0]} = (const int[]){${choices.join(", ")}}[${index}];\n`;
  });
  return `/* A random test of a memory system. It prints one trace for each run, as Axe text.
 *
 *   ${command} --runs ${runs} --seed ${seed} > client.c
 *   cc -O2 -pthread client.c -o client
 *   ./client | seqcheck check - --model strongest
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define COMMAND "${command}"
#define THREADS ${threads}
${definitions.join("\n")}
#define RUNS ${runs}ull
#define FIRST_SEED ${seed}ull
${body(draws.join(""))}`;
}

// Threads are pinned only once they are seen to share cores, so that a simulator which gives each
// a core of its own need not emulate those system calls.
const body = (swarmDraws: string): string => String.raw`
#define LINE_BYTES 64
#define LOCATIONS_IN_A_LINE 2
#define SPINS_IN_A_PULSE 256
#define SHORT_WAIT 20000 /* spins: some microseconds */
#define LONG_WAIT 20000000 /* spins: about a time slice */

enum kind { LOAD, STORE, SWAP, FENCE };

struct step {
  enum kind kind;
  uint32_t location, stored, loaded;
};

struct line {
  volatile uint32_t words[LINE_BYTES / sizeof(uint32_t)];
};

struct counter {
  unsigned value;
} __attribute__((aligned(LINE_BYTES)));

static struct line *memory;
static struct step *programs[THREADS];
static uint32_t *last_values;
static struct counter arrived, generation, pulse, crowded;

static void fail(const char *cause) {
  fprintf(stderr, "client: %s\n", cause);
  exit(2);
}

/* Zeroed, and on cache lines of its own. */
static void *allocate(size_t count, size_t size) {
  char *bytes = (char *)calloc(count + 2 * LINE_BYTES, size);
  if (bytes == NULL) fail("out of memory");
  return bytes + LINE_BYTES - (uintptr_t)bytes % LINE_BYTES;
}

static volatile uint32_t *word_at(uint32_t location) {
  return &memory[location / LOCATIONS_IN_A_LINE].words[location % LOCATIONS_IN_A_LINE];
}

/* SplitMix64, so that a seed gives the same test on every machine. */
static int32_t random_below(uint64_t *state, uint32_t limit) {
  uint64_t bits = *state += 0x9e3779b97f4a7c15ull;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ull;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebull;
  return (int32_t)((bits ^ (bits >> 31)) % limit);
}

/* The stores to a location get the values 1, 2, 3 and so on, so a load names its store. */
static void draw_programs(uint64_t seed) {
${swarmDraws}  for (int thread = 0; thread < THREADS; thread++) {
    for (struct step *step = programs[thread]; step < programs[thread] + OPS; step++) {
      int32_t percentile = random_below(&seed, 100);
      if (percentile < FENCE_PERCENT) step->kind = FENCE;
      else if (percentile - FENCE_PERCENT < SWAP_PERCENT) step->kind = SWAP;
      else step->kind = random_below(&seed, 100) < STORE_PERCENT ? STORE : LOAD;
      step->location = (uint32_t)random_below(&seed, LOCATIONS);
      if (step->kind == STORE || step->kind == SWAP) step->stored = ++last_values[step->location];
    }
  }
}

static void execute(struct step *program) {
  for (struct step *step = program; step < program + OPS; step++) {
    volatile uint32_t *word = word_at(step->location);
    switch (step->kind) {
      case LOAD: step->loaded = *word; break;
      case STORE: *word = step->stored; break;
      case SWAP: step->loaded = __atomic_exchange_n(word, step->stored, __ATOMIC_RELAXED); break;
      case FENCE: __atomic_thread_fence(__ATOMIC_SEQ_CST); break;
    }
    /* Only the hardware may reorder accesses. */
    __asm__ __volatile__("" ::: "memory");
  }
}

/* Prints a thread's trace, and sets the locations that it used back to 0. */
static void print_and_clear(int thread) {
  for (struct step *step = programs[thread]; step < programs[thread] + OPS; step++) {
    unsigned long at = step->location, stored = step->stored, loaded = step->loaded;
    switch (step->kind) {
      case LOAD: printf("%d: M[%lu] == %lu\n", thread, at, loaded); break;
      case STORE: printf("%d: M[%lu] := %lu\n", thread, at, stored); break;
      case SWAP: printf("%d: { M[%lu] == %lu; M[%lu] := %lu }\n", thread, at, loaded, at, stored); break;
      case FENCE: printf("%d: sync\n", thread); break;
    }
    *word_at(step->location) = 0;
    last_values[at] = 0;
  }
}

/* Gives the thread one core, as Linux may else keep all on the same. Returns how many there are. */
static int spread(int thread) {
  static __thread int cores;
  if (cores > 0) return cores;
#ifdef __linux__
  cpu_set_t set;
  if (sched_getaffinity(0, sizeof set, &set) == 0) {
    cores = CPU_COUNT(&set);
    int own = (getpid() + thread) % cores;
    for (size_t core = 0; core < CPU_SETSIZE; core++) {
      if (CPU_ISSET(core, &set) && own-- != 0) CPU_CLR(core, &set);
    }
    sched_setaffinity(0, sizeof set, &set);
    return cores;
  }
#else
  (void)thread;
#endif
  return cores = (int)sysconf(_SC_NPROCESSORS_ONLN);
}

/* Whether a waiting thread shows, within so many spins, that it is on a core right now. */
static int feel_pulse(long spins) {
  unsigned before = __atomic_load_n(&pulse.value, __ATOMIC_RELAXED);
  while (spins-- > 0) {
    if (__atomic_load_n(&pulse.value, __ATOMIC_RELAXED) != before) return 1;
  }
  return 0;
}

/* A barrier. Threads spin so that they leave it together, and yield in case cores are scarce. */
static void meet(int thread, int before_race) {
  unsigned current = __atomic_load_n(&generation.value, __ATOMIC_ACQUIRE);
  if (__atomic_add_fetch(&arrived.value, 1, __ATOMIC_ACQ_REL) == THREADS) {
    __atomic_store_n(&arrived.value, 0, __ATOMIC_RELAXED);
    if (before_race && THREADS > 1 && !feel_pulse(SHORT_WAIT)) {
      __atomic_store_n(&crowded.value, 1, __ATOMIC_RELAXED);
      if (spread(thread) > 1) feel_pulse(LONG_WAIT);
    }
    __atomic_store_n(&generation.value, current + 1, __ATOMIC_RELEASE);
    return;
  }
  for (unsigned spin = 1; __atomic_load_n(&generation.value, __ATOMIC_ACQUIRE) == current; spin++) {
    if (spin % SPINS_IN_A_PULSE == 0) __atomic_store_n(&pulse.value, spin, __ATOMIC_RELAXED);
    if (spin % SHORT_WAIT != 0) continue;
    if (__atomic_load_n(&crowded.value, __ATOMIC_RELAXED)) spread(thread);
    sched_yield();
  }
}

/* Misses on its own program would hold a thread back, and cached copies make loads overtake stores. */
static void warm_up(struct step *program) {
  for (struct step *step = program + OPS; step-- > program;) step->loaded = *word_at(step->location);
}

static void race(int thread) {
  meet(thread, 0);
  warm_up(programs[thread]);
  meet(thread, 1);
  execute(programs[thread]);
  meet(thread, 0);
}

static void *work(void *thread) {
  for (uint64_t run = 0; run < RUNS; run++) race((int)(intptr_t)thread);
  return NULL;
}

/* The main thread is thread 0, so a simulator needs no spare core. */
int main(void) {
  static pthread_t workers[THREADS];
  memory = (struct line *)allocate(LOCATIONS / LOCATIONS_IN_A_LINE + 1, sizeof(struct line));
  last_values = (uint32_t *)allocate(LOCATIONS, sizeof(uint32_t));
  for (int thread = 0; thread < THREADS; thread++) {
    programs[thread] = (struct step *)allocate(OPS, sizeof(struct step));
  }
  for (int thread = 1; thread < THREADS; thread++) {
    if (pthread_create(&workers[thread], NULL, work, (void *)(intptr_t)thread) != 0) {
      fail("cannot start that many threads");
    }
  }
  for (unsigned long long seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    draw_programs(seed);
    race(0);
    printf("# %s --seed %llu\n", COMMAND, seed);
    for (int thread = 0; thread < THREADS; thread++) print_and_clear(thread);
    if (puts("check") == EOF || fflush(stdout) == EOF) fail("cannot write the trace");
  }
  for (int thread = 1; thread < THREADS; thread++) pthread_join(workers[thread], NULL);
  return 0;
}
`;
