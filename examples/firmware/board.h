// What each file in boards/ provides.

void put(char letter);
void halt(void);
