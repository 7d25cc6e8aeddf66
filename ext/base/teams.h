/* OpenMP ends the process if it cannot make a thread, so the threads that it would make are tried first. */
#ifndef RESTLESS_TEAMS_H
#define RESTLESS_TEAMS_H

#ifndef _OPENMP
static int restless_start_team(int wanted) { return 1; }
#else
#include <ctype.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static size_t restless_stack_bytes;

/* When OpenMP reads it too. The default unit is the kibibyte. */
__attribute__((constructor)) static void restless_read_stack_size(void) {
    char *text = getenv("OMP_STACKSIZE");
    if (!text && !(text = getenv("GOMP_STACKSIZE"))) return;
    const size_t count = strtoull(text, &text, 10);
    const int unit = tolower(text[strspn(text, " \t")]);
    restless_stack_bytes = count << (unit == 'b' ? 0 : unit == 'm' ? 20 : unit == 'g' ? 30 : 10);
}

typedef struct {
    pthread_t thread;
    pthread_mutex_t *gate;
    long id;
} restless_trial;

static void *restless_wait_at_gate(void *argument) {
    restless_trial *trial = argument;
#ifdef __linux__
    trial->id = syscall(SYS_gettid);
#endif
    pthread_mutex_lock(trial->gate);
    pthread_mutex_unlock(trial->gate);
    return NULL;
}

/* How many of so many threads can exist at once. */
static int restless_try_threads(int count) {
    restless_trial trials[count];
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (restless_stack_bytes) pthread_attr_setstacksize(&attributes, restless_stack_bytes);
    pthread_mutex_lock(&gate);
    int made = 0;
    for (; made < count; made++) {
        trials[made].gate = &gate;
        if (pthread_create(&trials[made].thread, &attributes, restless_wait_at_gate, &trials[made])) break;
    }
    pthread_mutex_unlock(&gate);
    pthread_attr_destroy(&attributes);
    for (int i = 0; i < made; i++) {
        pthread_join(trials[i].thread, NULL);
#ifdef __linux__
        /* A joined thread counts against the limits until its id is gone. */
        while (!syscall(SYS_tgkill, getpid(), trials[i].id, 0)) sched_yield();
#endif
    }
    return made;
}

/* Gives the size of the team that this thread may now use. OpenMP keeps the threads of its last team, and no others. */
static int restless_start_team(int wanted) {
    enum { SPARE = 2 }; /* for the process's other threads, which may start one meanwhile */
    static _Thread_local int last = 1, most;
    static pid_t starting; /* A lock. One that was held during a fork has another process's id, and so is free. */
    if (most && wanted > most) wanted = most;
    if (wanted <= last) return wanted > 1 ? last = wanted : 1;

    while (__atomic_exchange_n(&starting, getpid(), __ATOMIC_ACQUIRE) == getpid()) usleep(50);
    const int missing = wanted - last, made = restless_try_threads(missing + SPARE);
    if (made < missing + SPARE) most = wanted = last + (made > SPARE ? (made - SPARE) / 2 : 0);
    int *size = &last;
    omp_set_dynamic(0);
#pragma omp parallel num_threads(wanted)
    if (omp_get_thread_num() == 0) *size = omp_get_num_threads();
    __atomic_store_n(&starting, 0, __ATOMIC_RELEASE);
    if (last < wanted) most = last;
    return last;
}
#endif

#endif
