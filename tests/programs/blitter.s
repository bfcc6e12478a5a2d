# Every mode of the blitter draws into one plane: lines in all octants, with a pattern and with one dot a row;
# both fills; and copies with shifts, masks and minterms, ascending and descending.
        .include "common.i"
        take_over
        start_copper copper, 0x140

        lea     ends(pc),a2
1:      movem.w (a2)+,d0-d3/a3-a4
        bsr     line
        tst.w   (a2)
        bpl.s   1b

        .macro area con0, con1, masks, from, to, words, rows
        wait_blit
        move.l  #\con0<<16|\con1,BLTCON0(a6)
        move.l  #\masks,BLTAFWM(a6)
        move.l  #SCREEN+\from,BLTAPT(a6)
        move.l  #SCREEN+\from+40*3,BLTBPT(a6)
        move.l  #SCREEN+\to,BLTCPT(a6)
        move.l  #SCREEN+\to,BLTDPT(a6)
        .irp modulo, BLTAMOD, BLTBMOD, BLTCMOD, BLTDMOD
        move.w  #40-2*\words,\modulo(a6)
        .endr
        move.w  #\rows<<6|\words,BLTSIZE(a6)
        .endm

        /* The outline at the top right, filled inclusively, exclusively, and with the carry set. */
        area    0x09f0, 0x000a, -1, 40*59+30, 40*119+30, 4, 60
        area    0x09f0, 0x0012, -1, 40*59+30, 40*119+38, 4, 60
        area    0x09f0, 0x0016, -1, 40*59+30, 40*59+38, 4, 60
        /* Copies of the star. */
        area    0x59f0, 0x0000, 0x0ffffff0, 40*20+2, 40*130, 5, 50
        area    0x3fca, 0xb000, 0xffffff00, 40*20+2, 40*130+12, 5, 50
        area    0x7d3c, 0x2002, 0x3ffffffc, 40*80+12, 40*190+32, 5, 60
        area    0x0b5a, 0x0000, -1, 40*60+24, 40*150+4, 8, 60
        /* Only D, from the data registers. B is shifted as it is written. */
        wait_blit
        move.w  #0x4000,BLTCON1(a6)
        move.w  #0x00f3,BLTBDAT(a6)
        move.w  #0x00f3,BLTBDAT(a6)
        move.w  #0x9001,BLTADAT(a6)
        area    0x113c, 0x0000, 0x7ffffffe, 0, 40*220+2, 6, 20
        /* BZERO says whether two areas overlap, and that is shown as a colour. */
        area    0x0aa0, 0x0000, -1, 40*20+2, 40*245, 5, 8
        wait_blit
        btst    #5,DMACONR(a6)
        beq.s   2f
        move.w  #0x402,background+2
2:      sleep

# From (D0, D1) to (D2, D3), with the pattern in A3 and more bits of BLTCON1 in A4.
line:   moveq   #0,d4                   /* 4 if it goes up, 2 if left, 1 if it is steep */
        sub.w   d1,d3
        bpl.s   3f
        neg.w   d3
        addq.w  #4,d4
3:      sub.w   d0,d2
        bpl.s   4f
        neg.w   d2
        addq.w  #2,d4
4:      cmp.w   d3,d2
        bge.s   5f
        exg     d2,d3
        addq.w  #1,d4
5:      lea     octants(pc),a0
        move.b  0(a0,d4.w),d4
        add.w   a4,d4
        mulu    #40,d1
        move.w  d0,d5
        lsr.w   #4,d5
        add.w   d5,d1
        add.w   d5,d1
        add.l   #SCREEN,d1
        and.w   #15,d0
        ror.w   #4,d0
        or.w    #0x0b6a,d0              /* flips the dot where the pattern is set */
        wait_blit
        lsl.w   #2,d3
        move.w  d3,BLTBMOD(a6)
        sub.w   d2,d3
        sub.w   d2,d3
        bpl.s   6f
        or.w    #0x40,d4
6:      move.w  d3,BLTAPT+2(a6)
        sub.w   d2,d3
        sub.w   d2,d3
        move.w  d3,BLTAMOD(a6)
        move.w  d0,BLTCON0(a6)
        move.w  d4,BLTCON1(a6)
        move.l  #-1,BLTAFWM(a6)
        move.w  #0x8000,BLTADAT(a6)
        move.w  a3,BLTBDAT(a6)
        move.w  #40,BLTCMOD(a6)
        move.w  #40,BLTDMOD(a6)
        move.l  d1,BLTCPT(a6)
        move.l  d1,BLTDPT(a6)
        addq.w  #1,d2
        lsl.w   #6,d2
        addq.w  #2,d2
        move.w  d2,BLTSIZE(a6)
        rts

octants:
        .byte   0x11, 0x01, 0x15, 0x09, 0x19, 0x05, 0x1d, 0x0d

ends:   .word   60,55, 115,70, -1,0,  60,55, 80,108, -1,0,  60,55, 41,110, -1,0,  60,55, 3,77, -1,0
        .word   60,55, 5,38, 0xf0c8,0,  60,55, 47,2, 0xf0c8,0x5000,  60,55, 77,4, -1,0,  60,55, 118,31, 0xccff,0xf000
        .word   200,4, 250,20, -1,2,  250,20, 222,55, -1,2,  222,55, 195,30, -1,2,  195,30, 200,4, -1,2
        .word   -1

copper: standard_screen 1
background:
        .word   COLOR00,0x024
        .long   0xfffffffe
