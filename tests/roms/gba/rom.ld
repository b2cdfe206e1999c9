/* Everything but the header runs from internal RAM, where ARM code has no wait states. */
ENTRY(header)
MEMORY {
    cartridge : ORIGIN = 0x08000000, LENGTH = 32M
    internal : ORIGIN = 0x03000000, LENGTH = 28K
    external : ORIGIN = 0x02000000, LENGTH = 256K
}
SECTIONS {
    .header : { KEEP(*(.header)) . = ALIGN(4); } > cartridge
    .program : { *(.text*) *(.rodata*) *(.data*) . = ALIGN(4); } > internal AT > cartridge
    .external (NOLOAD) : { *(.bss.external) } > external
    .bss (NOLOAD) : { *(.bss*) *(COMMON) . = ALIGN(4); } > internal
    /DISCARD/ : { *(.ARM.exidx*) }
    program_image = LOADADDR(.program);
    program_start = ADDR(.program);
    program_end = ADDR(.program) + SIZEOF(.program);
}
