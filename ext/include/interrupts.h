/* For the kernel's clients: counts SIGINT on any thread, and passes it on to the handler that was there, unless someone
 * keeps it. Two clients in one process may each get above the other, so every handler that was displaced is kept. */
#include <signal.h>

#define MOST_DISPLACED 8

static volatile sig_atomic_t interrupts_seen, n_keepers, n_displaced, n_passing;
static struct sigaction displaced[MOST_DISPLACED];

static void count_interrupt(int number, siginfo_t *info, void *machine) {
    interrupts_seen = interrupts_seen + 1;
    if (n_keepers || n_passing >= n_displaced) return;
    n_passing = n_passing + 1;
    const struct sigaction *next = &displaced[n_displaced - n_passing];
    if (next->sa_flags & SA_SIGINFO) next->sa_sigaction(number, info, machine);
    else next->sa_handler(number);
    n_passing = n_passing - 1;
}

static int is_ours(const struct sigaction *action) {
    return (action->sa_flags & SA_SIGINFO) && action->sa_sigaction == count_interrupt;
}

static void chain_handler(void) {
    struct sigaction action;
    sigaction(SIGINT, NULL, &action);
    if (is_ours(&action) || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) return;
    int place = 0;
    while (place < n_displaced && place < MOST_DISPLACED - 1 && displaced[place].sa_handler != action.sa_handler) place++;
    displaced[place] = action;
    n_displaced = place + 1;
    action.sa_flags |= SA_SIGINFO;
    action.sa_sigaction = count_interrupt;
    sigaction(SIGINT, &action, NULL);
}

static void unchain_handler(void) {
    struct sigaction action;
    sigaction(SIGINT, NULL, &action);
    if (!is_ours(&action) || !n_displaced) return;
    sigaction(SIGINT, &displaced[n_displaced - 1], NULL);
    if (n_displaced > 1) n_displaced = n_displaced - 1;
}
