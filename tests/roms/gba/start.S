@ The cartridge's header, and the way to main(). The emulator has zeroed the RAM.

@ lld warns unless some object claims ARMv5. There is no Thumb code, so it uses nothing of it.
    .eabi_attribute Tag_CPU_arch, 3
    .arm
    .section .header, "ax"
    .global header
header:
    b start
    .org 0xA0
    .ascii TITLE
    .org 0xAC
    .ascii CODE
    .org 0xB2
    .byte 0x96
    .org 0xC0
    .asciz "SRAM_V100"
    .balign 4

@ This runs from the cartridge, and copies all of it to where it was linked for.
start:
    mov r0, #0x08000000
    ldr r1, =header
    ldr r2, =program_end
1:  ldr r3, [r0], #4
    str r3, [r1], #4
    cmp r1, r2
    blo 1b
    ldr r0, =main
    mov lr, pc
    bx r0
2:  swi 0x020000
    b 2b
    .ltorg
