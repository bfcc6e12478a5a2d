# The Copper starts a blit for each choice of channels, waits for it and changes the colour, so each bar
# is as long as a blit takes. Then it draws with the blitter just ahead of the beam, and wipes that out again.
        .include "common.i"
        take_over
        move.w  #2,COPCON(a6)
        move.l  #done,0x6c
        start_copper copper, 0x140
        move.w  #0xc040,INTENA(a6)
        sleep

# The blitter's interrupt shows as a white mark.
done:   move.w  #0xfff,COLOR00(a6)
        move.w  #0x024,COLOR00(a6)
        move.w  #0x40,INTREQ(a6)
        rte

        .macro after_blit
        .word   0x0001,0x0000
        .endm

        .macro bar line, con0, con1, size
        wait    \line-1, 0x80
        point   BLTAPT, NOWHERE
        point   BLTBPT, NOWHERE
        point   BLTCPT, NOWHERE
        point   BLTDPT, NOWHERE
        .word   BLTCON0,\con0, BLTCON1,\con1
        wait    \line, 0x30
        .word   COLOR00,0xf00, BLTSIZE,\size
        after_blit
        .word   COLOR00,0x024
        .endm

        .macro box line, minterms
        wait    \line, 0x10
        point   BLTDPT, SCREEN+40*(0xd8-0x2c)+8
        .word   BLTCON0,0x100|\minterms, BLTCON1,0, BLTDMOD,20, BLTSIZE,20<<6|10
        after_blit
        .endm

copper: standard_screen 1
        .word   BLTAMOD,0, BLTBMOD,0, BLTCMOD,0, BLTDMOD,0, BLTADAT,0xf0f0, BLTAFWM,0xffff, BLTAFWM+2,0xffff
        .set n, 0
        .rept 16
        bar     0x30+4*n, n<<8, 0, 2<<6|7
        .set n, n+1
        .endr
        .set n, 0
        .rept 16
        bar     0x74+4*n, n<<8, 0x0a, 2<<6|6
        .set n, n+1
        .endr
        bar     0xb8, 0x0b00, 0x11, 14<<6|2
        bar     0xbc, 0x0f00, 0x11, 9<<6|2
        .word   BLTADAT,0xf0f0
        box     0xd7, 0xf0
        box     0xe6, 0x00
        .long   0xfffffffe
