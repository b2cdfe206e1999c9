; Times the 18 pulses of a Full Changer as Zok Zok Heroes does: one counter runs through the light
; and the darkness after it. A turn takes 9 machine cycles, and a pulse takes 8 more.
        .module periods
        .globl  _periods
        .area   _CODE

; void read_periods(void): waits for light, and fills periods[].
_read_periods::
        ld      hl, #_periods
        ld      bc, #0x1256     ; 18 pulses; the low byte of RP's address
        ld      e, #2           ; RP's bit for darkness
1$:     ldh     a, (c)
        and     a, e
        jr      nz, 1$
2$:     ld      d, #0
3$:     inc     d
        jr      z, 5$
        ldh     a, (c)
        and     a, e
        jr      z, 3$
4$:     inc     d
        jr      z, 5$
        ldh     a, (c)
        and     a, e
        jr      nz, 4$
5$:     ld      (hl), d
        inc     hl
        dec     b
        jr      nz, 2$
        ret
