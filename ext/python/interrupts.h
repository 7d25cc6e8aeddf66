/* Counts SIGINT on any thread, and passes it on to the handler that was there, unless someone keeps it. */
#include <signal.h>

static volatile sig_atomic_t interrupts_seen, n_keepers;
static struct sigaction handler_before;

static void count_interrupt(int number, siginfo_t *info, void *machine) {
    interrupts_seen = interrupts_seen + 1;
    if (n_keepers) return;
    if (handler_before.sa_flags & SA_SIGINFO) handler_before.sa_sigaction(number, info, machine);
    else handler_before.sa_handler(number);
}

static int is_ours(const struct sigaction *action) {
    return (action->sa_flags & SA_SIGINFO) && action->sa_sigaction == count_interrupt;
}

static void chain_handler(void) {
    struct sigaction action;
    sigaction(SIGINT, NULL, &action);
    if (is_ours(&action) || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) return;
    handler_before = action;
    action.sa_flags |= SA_SIGINFO;
    action.sa_sigaction = count_interrupt;
    sigaction(SIGINT, &action, NULL);
}

static void unchain_handler(void) {
    struct sigaction action;
    sigaction(SIGINT, NULL, &action);
    if (is_ours(&action)) sigaction(SIGINT, &handler_before, NULL);
}
