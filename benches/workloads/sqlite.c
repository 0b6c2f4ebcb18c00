// Runs the SQL script that its argument names on a database in memory, and prints the rows.

#include "rounds.h"
#include "sqlite3.h"
#include <stdio.h>

static int print_row(void *unused, int count, char **values, char **names) {
    for (int column = 0; column < count; column++)
        printf("%s%c", values[column] ? values[column] : "NULL", column + 1 < count ? '|' : '\n');
    return 0;
}

static void work(int seed, const char *script) {
    static char text[1 << 16];
    int start = sprintf(text, "CREATE TEMP VIEW seed(x) AS VALUES (%d);\n", seed);
    FILE *file = fopen(script, "r");
    sqlite3 *database;
    if (!file || sqlite3_open(":memory:", &database))
        exit(1);
    text[start + fread(text + start, 1, sizeof text - start - 1, file)] = 0;
    fclose(file);
    if (sqlite3_exec(database, text, print_row, NULL, NULL)) {
        printf("failed: %s\n", sqlite3_errmsg(database));
        exit(1);
    }
    sqlite3_close(database);
}
