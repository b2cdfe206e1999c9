; Bytes in cells of 110 machine cycles. The numbers in the comments are cycles.
        .module bytes
        .globl  _byte, _missed
        .area   _CODE

; Sends _byte.
_send::
        ld      hl, #0xFF56
        ld      b, #27          ; a dark cell first
1$:     dec     b
        jr      nz, 1$
        ld      a, (_byte)
        ld      d, a
        ld      e, #9
        or      a, a            ; the carry is the cell's bit, and the first is 0
2$:     sbc     a, a            ; 1
        and     a, #1           ; 2
        xor     a, #0xC1        ; 2
        ld      (hl), a         ; 2
        ld      b, #5           ; 2
3$:     dec     b
        jr      nz, 3$          ; 19
        ld      (hl), #0xC0     ; 3
        ld      b, #18          ; 2
4$:     dec     b
        jr      nz, 4$          ; 71
        rr      d               ; 2
        dec     e               ; 1
        jr      nz, 2$          ; 3
        ret

; Receives _byte, or sets _missed if none begins within 2.2 ms.
_receive::
        ld      hl, #0xFF56
        ld      b, #0
1$:     bit     1, (hl)
        jr      z, 2$
        dec     b
        jr      nz, 1$
        ld      a, #0xFF
        ld      (_byte), a
        ld      (_missed), a
        ret
2$:     ld      e, #8
        ld      b, #20          ; until just before the next cell
3$:     dec     b
        jr      nz, 3$
4$:     ld      a, #2           ; 2
        ld      b, #10          ; 2
5$:     and     a, (hl)         ; any light clears the bit
        dec     b
        jr      nz, 5$          ; 59
        rrca                    ; 1
        rrca                    ; 1
        rr      d               ; 2
        ld      b, #9           ; 2
6$:     dec     b
        jr      nz, 6$          ; 35
        nop                     ; 1
        nop                     ; 1
        dec     e               ; 1
        jr      nz, 4$          ; 3
        ld      a, d
        ld      (_byte), a
        ret
