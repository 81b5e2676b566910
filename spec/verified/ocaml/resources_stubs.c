/* The calls that resources.ml needs, and that OCaml's library lacks. */

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include <caml/mlvalues.h>

static char last_words[256];
static int last_stream;

static void give_up(int signal) {
    (void)signal;
    ssize_t written = write(last_stream, last_words, strlen(last_words));
    (void)written;
    _exit(2);
}

/* OCaml's own handlers would miss these: GMP and the garbage collector abort when memory runs out, the stack may
   overflow inside either, and a loop that allocates nothing never sees a timer. */
value odecert_on_exhaustion(value stream, value words) {
    struct sigaction action = {.sa_handler = give_up, .sa_flags = SA_ONSTACK};
    last_stream = Int_val(stream);
    strncpy(last_words, String_val(words), sizeof last_words - 1);
    sigaction(SIGABRT, &action, NULL);
    sigaction(SIGPROF, &action, NULL);
    sigaction(SIGSEGV, &action, NULL);
    return Val_unit;
}

value odecert_limit_memory(value stack, value total) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) == 0) {
        limit.rlim_cur = (rlim_t)Long_val(stack) < limit.rlim_max ? (rlim_t)Long_val(stack) : limit.rlim_max;
        setrlimit(RLIMIT_STACK, &limit);
    }
    if (getrlimit(RLIMIT_AS, &limit) == 0 && (rlim_t)Long_val(total) < limit.rlim_cur) {
        limit.rlim_cur = Long_val(total);
        setrlimit(RLIMIT_AS, &limit);
    }
    return Val_unit;
}

value odecert_cores(value unit) {
    (void)unit;
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    return Val_long(cores > 0 ? cores : 1);
}
