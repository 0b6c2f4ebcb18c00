/* As for a microcontroller, except that qemu's loader puts the data in place. */
ENTRY(_start)
PHDRS
{
    flash PT_LOAD;
    ram PT_LOAD;
}
SECTIONS
{
    . = 0x10000;
    .text : { *(.text .text.*) } :flash
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
    . = 0x100000;
    .data : { *(.data .data.* .sdata .sdata.*) } :ram
    .bss : { *(.bss .bss.* .sbss .sbss.* COMMON) }
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame .note.*) }
}
