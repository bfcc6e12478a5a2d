# What the test programs share. A6 points at the custom chips throughout.
        .equ DMACONR, 0x002
        .equ VPOSR,   0x004
        .equ VHPOSR,  0x006
        .equ CLXDAT,  0x00e
        .equ INTREQR, 0x01e
        .equ DSKPT,   0x020
        .equ DSKLEN,  0x024
        .equ COPCON,  0x02e
        .equ BLTCON0, 0x040
        .equ BLTCON1, 0x042
        .equ BLTAFWM, 0x044
        .equ BLTCPT,  0x048
        .equ BLTBPT,  0x04c
        .equ BLTAPT,  0x050
        .equ BLTDPT,  0x054
        .equ BLTSIZE, 0x058
        .equ BLTCMOD, 0x060
        .equ BLTBMOD, 0x062
        .equ BLTAMOD, 0x064
        .equ BLTDMOD, 0x066
        .equ BLTCDAT, 0x070
        .equ BLTBDAT, 0x072
        .equ BLTADAT, 0x074
        .equ DSKSYNC, 0x07e
        .equ COP1LC,  0x080
        .equ COPJMP1, 0x088
        .equ DIWSTRT, 0x08e
        .equ DIWSTOP, 0x090
        .equ DDFSTRT, 0x092
        .equ DDFSTOP, 0x094
        .equ DMACON,  0x096
        .equ CLXCON,  0x098
        .equ INTENA,  0x09a
        .equ INTREQ,  0x09c
        .equ ADKCON,  0x09e
        .equ BPL1PT,  0x0e0
        .equ BPLCON0, 0x100
        .equ BPLCON2, 0x104
        .equ BPL1MOD, 0x108
        .equ SPR0PT,  0x120
        .equ COLOR00, 0x180
        .equ COLOR01, 0x182
        .equ COLOR17, 0x1a2

        .equ SCREEN,  0x40000           /* 320 by 256 pixels */
        .equ NOWHERE, 0x50000           /* zeros: an empty sprite, and data for blits that only take time */

# Stops the system's interrupts and DMA, and goes on in supervisor mode.
        .macro take_over
        lea     0xdff000,a6
        move.w  #0x7fff,INTENA(a6)
        move.w  #0x7fff,INTREQ(a6)
        move.w  #0x7fff,DMACON(a6)
        lea     9f(pc),a0
        move.l  a0,0x80
        trap    #0
9:      lea     0x7f000,sp
        .endm

        .macro start_copper list, dma
        lea     \list(pc),a0
        move.l  a0,COP1LC(a6)
        move.w  d0,COPJMP1(a6)
        move.w  #0x8280|\dma,DMACON(a6)
        .endm

# A stopped CPU answers an interrupt in the same slot of every frame.
        .macro sleep
8:      stop    #0x2000
        bra.s   8b
        .endm

        .macro wait_blit
7:      btst    #6,DMACONR(a6)
        bne.s   7b
        .endm

# Copper instructions.
        .macro wait line, slot
        .word   (\line)<<8|(\slot)|1, 0xfffe
        .endm

        .macro point register, address
        .word   \register, (\address)>>16, \register+2, (\address)&0xffff
        .endm

        .macro standard_screen planes
        .word   DIWSTRT,0x2c81, DIWSTOP,0x2cc1, DDFSTRT,0x38, DDFSTOP,0xd0
        .word   BPLCON0,\planes<<12|0x200, BPLCON2,0x24, BPL1MOD,0, COLOR00,0x024, COLOR01,0xfd8
        point   BPL1PT, SCREEN
        .endm
