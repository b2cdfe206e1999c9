; Frames through a HuC-1 cartridge's port. Each routine takes or leaves _byte, and sets _failed if a
; wait runs out.
        .module frames
        .globl  _byte, _failed
        .area   _CODE

PORT = 0xA000
LEAST_ONE = 15                  ; in passes of time_period
LEAST_STOP = 25

; A pulse whose period is about 8 * b + 27 machine cycles.
pulse:  ld      (hl), #1
        ld      a, b
1$:     dec     a
        jr      nz, 1$
        ld      (hl), #0
        ld      a, b
2$:     dec     a
        jr      nz, 2$
        ret

send_bits:
        ld      a, (_byte)
        ld      d, a
        ld      e, #8
1$:     ld      b, #11
        sla     d
        jr      nc, 2$
        ld      b, #19
2$:     call    pulse
        dec     e
        jr      nz, 1$
        ret

; These return with the zero flag set if their time runs out: 5.35 ms until the light is as in c,
; and 2.19 ms from one rising edge to the next, counted in b.
await:  ld      b, #0
1$:     ld      a, (hl)
        xor     a, c
        rra
        jr      nc, 2$
        .rept   12              ; to make a pass 22 cycles
        nop
        .endm
        dec     b
        jr      nz, 1$
        ret
2$:     or      a, h
        ret

time_period:
        ld      b, #0
1$:     inc     b
        ret     z
        bit     0, (hl)
        jr      nz, 1$
2$:     inc     b
        ret     z
        bit     0, (hl)
        jr      z, 2$
        ret

; Waits 2.19 ms for a first pulse, as sharply as its period needs.
first_rise:
        ld      b, #0
1$:     inc     b
        ret     z
        bit     0, (hl)
        jr      z, 1$
        ret

fail:   ld      (hl), #0
        xor     a, a
        ld      (_byte), a
        inc     a
        ld      (_failed), a
        ret

_send_handshake::
        ld      hl, #PORT
        call    send_bits
        ld      b, #35
        call    pulse
        ld      b, #11
        jp      pulse

_send_data::
        ld      hl, #PORT
        ld      (hl), #1
        ld      c, #1
        call    await
        jp      z, fail
        ld      (hl), #0
        ld      c, #0
        call    await
        jp      z, fail
        call    send_bits
        ld      b, #11
        jp      pulse

_receive_handshake::
        ld      hl, #PORT
        call    first_rise
        jp      z, fail
1$:     call    time_period
        jp      z, fail
        ld      a, b
        cp      a, #LEAST_STOP
        jr      nc, finish
        cp      a, #LEAST_ONE
        ccf
        rl      d
        jr      1$

_receive_data::
        ld      hl, #PORT
        ld      c, #1
        call    await
        jp      z, fail
        ld      (hl), #1
        ld      c, #0
        call    await
        jp      z, fail
        ld      e, #8
        ld      (hl), #0
        call    first_rise
        jp      z, fail
1$:     call    time_period
        jp      z, fail
        ld      a, b
        cp      a, #LEAST_ONE
        ccf
        rl      d
        dec     e
        jr      nz, 1$
finish: ld      a, d
        ld      (_byte), a
        ld      c, #0
        jp      await
