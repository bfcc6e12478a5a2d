# A mix of instructions, each followed by a change of colour, against no planes, four, five, six and four
# hires ones, and against a blitter that gives way and one that does not. The beam's position is shown as a colour.
        .include "common.i"
        take_over
        move.l  #mix,0x64
        lea     NOWHERE,a1
        lea     0xc10000,a2             /* slow RAM */
        start_copper copper, 0x140
        move.w  #2,COPCON(a6)
        move.w  #0xc004,INTENA(a6)
        sleep

        .macro timed instruction:vararg
        \instruction
        add.w   #0x137,d7
        move.w  d7,COLOR00(a6)
        .endm

mix:    move.w  #4,INTREQ(a6)
        moveq   #0,d7
        move.l  #0x12345,d0
        moveq   #13,d1
        timed   move.l 8(a1),d2
        timed   move.l 2(a1),4(a2)
        timed   add.l d0,(a2)
        timed   mulu d1,d0
        timed   muls d0,d1
        moveq   #13,d1
        timed   lsl.l d1,d0
        timed   movem.l d0-d5,-(sp)
        timed   movem.l 0(sp),d0-d5
        lea     24(sp),sp
        timed   bsr return
        timed   clr.w 2(a1,d2.w)
        timed   exg d3,d4
        timed   bset d1,(a2)
        timed   lea 0(a1,d1.w),a3
        timed   move.w VHPOSR(a6),d7
        timed   cmp.l d0,d1
        timed   scc d3
        move.w  #0,COLOR00(a6)
        rte
return: rts

        .macro band line, bplcon0
        wait    \line, 0x10
        .word   BPLCON0,\bplcon0, INTREQ,0x8004
        .endm

        .macro blit line, con0, nasty
        wait    \line, 0x10
        .word   DMACON,\nasty<<15|0x400, BLTCON0,\con0, BLTCON1,0, BLTAMOD,0, BLTBMOD,0, BLTCMOD,0, BLTDMOD,0
        point   BLTAPT, NOWHERE
        point   BLTBPT, NOWHERE
        point   BLTCPT, NOWHERE
        point   BLTDPT, NOWHERE
        .word   BLTSIZE,6<<6|40, INTREQ,0x8004
        .endm

copper: standard_screen 0
        .word   COLOR00,0
        .irp plane, 1, 2, 3, 4, 5
        point   BPL1PT+4*\plane, SCREEN
        .endr
        band    0x30, 0x0200
        band    0x40, 0x4200
        band    0x50, 0x5200
        band    0x60, 0x6200
        band    0x70, 0xc200
        wait    0x90, 0x10
        .word   BPLCON0,0x2200
        blit    0x92, 0x0f00, 0
        blit    0xaa, 0x0f00, 1
        blit    0xc2, 0x0100, 1
        blit    0xda, 0x0900, 0
        .long   0xfffffffe
