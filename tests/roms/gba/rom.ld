/* The whole cartridge is linked for internal RAM, where ARM code has no wait states. */
ENTRY(header)
MEMORY {
    internal : ORIGIN = 0x03000000, LENGTH = 28K
    external : ORIGIN = 0x02000000, LENGTH = 256K
}
SECTIONS {
    .program : {
        KEEP(*(.header)) *(.text*) *(.rodata*) *(.data*)
        . = ALIGN(4);
        program_end = .;
    } > internal
    .external (NOLOAD) : { *(.bss.external) } > external
    .bss (NOLOAD) : { *(.bss*) *(COMMON) } > internal
    /DISCARD/ : { *(.ARM.exidx*) }
}
