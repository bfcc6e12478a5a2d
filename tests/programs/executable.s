# An AmigaDOS executable of three hunks, which stays friends with the system. It shows a busy screen with an
# attached sprite that an interrupt server moves, clears and draws with the blitter, and exits after 600 frames.
# `src/cli/benchmark/program.exe` is this, assembled.
        .include "common.i"
        .equ CHIP, 0x40000000
        .equ PLANE_BYTES, 40*256

        .long   0x3f3, 0, 3, 0, 2, (code_end-code)/4, CHIP+(data_end-data)/4, CHIP+4*PLANE_BYTES/4

        .long   0x3e9, (code_end-code)/4
code:   move.l  4,a6
        lea     name(pc),a1
        jsr     -408(a6)                /* OldOpenLibrary */
        move.l  d0,a4
        exg     a4,a6
        sub.l   a1,a1
        jsr     -222(a6)                /* LoadView */
        jsr     -270(a6)                /* WaitTOF */

to_data:
        lea     0:l,a2
to_planes:
        lea     0:l,a0
        move.l  a0,d6
        lea     pointers-data+2(a2),a0
        move.l  d6,d0
        moveq   #3,d1
1:      bsr     set_pointer
        add.l   #PLANE_BYTES,d0
        dbra    d1,1b
        .irp sprite, even_sprite, odd_sprite
        lea     \sprite-data(a2),a1
        move.l  a1,d0
        bsr     set_pointer
        .endr
        move.l  a2,50(a6)               /* GfxBase's LOFlist */
        lea     0xdff000,a5
        move.w  #0x8020,DMACON(a5)

        exg     a4,a6
        moveq   #22,d0
        move.l  #0x10001,d1
        jsr     -198(a6)                /* AllocMem, cleared */
        move.l  d0,a3
        move.l  a2,14(a3)
        lea     server(pc),a0
        move.l  a0,18(a3)
        move.l  a3,a1
        moveq   #5,d0
        jsr     -168(a6)                /* AddIntServer */
        exg     a4,a6

        move.w  #599,d7
2:      jsr     -270(a6)                /* WaitTOF */
        jsr     -228(a6)                /* WaitBlit */
        move.l  #0x01f00000,BLTCON0(a5)
        move.l  #-1,BLTAFWM(a5)
        move.w  d7,d0
        mulu    #0x9e37,d0
        move.w  d0,BLTADAT(a5)
        move.w  #8,BLTDMOD(a5)
        moveq   #3,d0
        and.w   d7,d0
        mulu    #PLANE_BYTES,d0
        add.l   d6,d0
        move.l  d0,BLTDPT(a5)
        move.w  #200<<6|16,BLTSIZE(a5)
        dbra    d7,2b

        sub.l   a1,a1
        jsr     -222(a6)                /* LoadView */
        move.l  a4,a6
        move.l  a3,a1
        moveq   #5,d0
        jsr     -174(a6)                /* RemIntServer */
        moveq   #0,d0
        rts

# Puts D0 into the two MOVEs at A0.
set_pointer:
        move.w  d0,4(a0)
        swap    d0
        move.w  d0,(a0)
        swap    d0
        addq.l  #8,a0
        rts

server: move.b  even_sprite-data+1(a1),d0
        addq.b  #1,d0
        and.b   #0x3f,d0
        or.b    #0x80,d0
        move.b  d0,even_sprite-data+1(a1)
        move.b  d0,odd_sprite-data+1(a1)
        moveq   #0,d0
        rts

name:   .asciz  "graphics.library"
        .balign 4, 0
code_end:
        .long   0x3ec, 1, 1, to_data+2-code, 0
        .long   0x3fc
        .word   1, 2, to_planes+2-code, 0
        .long   0x3f2

        .long   0x3ea, (data_end-data)/4
data:   standard_screen 4
        .set n, 2
        .rept 30
        .word   COLOR00+2*n, n*0x2d7&0xfff
        .set n, n+1
        .endr
pointers:
        .irp register, BPL1PT, BPL1PT+4, BPL1PT+8, BPL1PT+12, SPR0PT, SPR0PT+4
        point   \register, 0
        .endr
        .long   0xfffffffe
even_sprite:
        .word   0x6080, 0x7000
        .fill   16, 4, 0xff00f0f0
        .long   0
odd_sprite:
        .word   0x6080, 0x7080
        .fill   16, 4, 0xcccc0ff0
        .long   0
data_end:
        .long   0x3f2

        .long   0x3eb, 4*PLANE_BYTES/4, 0x3f2
