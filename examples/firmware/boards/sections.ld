ENTRY(_start)
SECTIONS
{
    .text : { KEEP(*(.first)) *(.text .text.*) } >FLASH
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } >FLASH
    .data : { data_start = .; *(.data .data.* .sdata .sdata.*) data_end = .; } >RAM AT>FLASH
    .bss : { *(.bss .bss.* .sbss .sbss.*) bss_end = .; } >RAM
    /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}
data_image = LOADADDR(.data);
stack_end = ORIGIN(RAM) + LENGTH(RAM);
