# The Copper raises interrupts of levels 1, 2, 4 and 6 in a different slot on each of many lines, and the
# handlers paint stripes. The higher ones come while the lower ones run. A stripe's left edge shows the latency.
        .include "common.i"
        take_over
        move.l  #level1,0x64
        move.l  #level2,0x68
        move.l  #level3,0x6c
        move.l  #level4,0x70
        move.l  #level6,0x78
        start_copper copper, 0x100
        move.w  #0xe0ac,INTENA(a6)
        sleep

        .macro handler request, color
        move.w  #\color,COLOR00(a6)
        move.w  #\request,INTREQ(a6)
        .rept 6
        nop
        .endr
        move.w  #0x024,COLOR00(a6)
        rte
        .endm

level1: handler 0x0004, 0xf80
level2: handler 0x0008, 0x0f8
level4: handler 0x0080, 0xf0f
level6: handler 0x2000, 0xfff

# Vertical blanking's handler lasts until the picture begins, so its latency shows too.
level3: move.w  #1250,d0
1:      dbra    d0,1b
        handler 0x0020, 0xff0

copper: standard_screen 0
        .irp plane, 1, 2, 3, 4
        point   BPL1PT+4*\plane, SCREEN
        .endr
        .set n, 0
        .rept 40
        wait    0x30+2*n, 0x20+2*n
        .word   INTREQ,0x8004
        .set n, n+1
        .endr
        .word   BPLCON0,0x5200
        .set n, 0
        .rept 30
        wait    0x84+4*n, 0x10
        .word   INTREQ,0x8008
        wait    0x84+4*n, 0x24+2*n
        .word   INTREQ,0x8080+(n&1)*0x1f80
        .set n, n+1
        .endr
        .long   0xfffffffe
