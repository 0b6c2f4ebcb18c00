// For the boards that are linked by sections.ld.

extern char data_start[], data_end[], data_image[], bss_end[], stack_end[];

int main(void);

__attribute__((used)) void reset(void) {
    const char *from = data_image;
    for (char *to = data_start; to < bss_end; to++)
        *to = to < data_end ? *from++ : 0;
    main();
}
