// `run FIRST LAST [SCRIPT]` does a workload once for each seed, and each seed gives it other input.

#include <stdlib.h>

static void work(int seed, const char *script);

int main(int count, char **arguments) {
    if (count < 3)
        return 2;
    for (int seed = atoi(arguments[1]); seed <= atoi(arguments[2]); seed++)
        work(seed, arguments[3]);
}
