# A boot block that drives the floppy itself. It steps out and back, reads track 0, and decodes
# sectors 2 to 10 to $20000. A wrong checksum stops it on a red screen.
        .include "common.i"
        .equ PORT_A, 0xbfe001
        .equ PORT_B, 0xbfd100
        .equ BUFFER, 0x30000

        .ascii  "DOS\0"
        .long   0, 880
        take_over
        move.b  #0x7d,PORT_B            /* motor on, towards the middle */
        bclr    #3,PORT_B               /* select DF0 */
1:      btst    #5,PORT_A
        bne.s   1b
        bsr     step
        bsr     step
        bset    #1,PORT_B
2:      bsr     step
        btst    #4,PORT_A
        bne.s   2b

        move.w  #0x8210,DMACON(a6)
        move.w  #0x7f00,ADKCON(a6)
        move.w  #0x9500,ADKCON(a6)
        move.w  #0x4489,DSKSYNC(a6)
        move.l  #BUFFER,DSKPT(a6)
        move.w  #0x9b00,DSKLEN(a6)
        move.w  #0x9b00,DSKLEN(a6)
3:      btst    #1,INTREQR+1(a6)
        beq.s   3b
        move.w  #0x4000,DSKLEN(a6)

        lea     BUFFER,a0
        move.l  #0x55555555,d7
        moveq   #10,d6
sector: cmp.w   #0x4489,(a0)+
        bne.s   sector
        cmp.w   #0x4489,(a0)
        beq.s   sector
        movem.l (a0),d0-d1
        bsr.s   join
        and.l   #0xff00,d0              /* the sector's number, times 256 */
        add.l   d0,d0
        lea     0x20000-1024,a1
        add.l   d0,a1
        movem.l 48(a0),d0-d1
        bsr.s   join
        move.l  d0,d4
        lea     56(a0),a0
        moveq   #127,d5
4:      move.l  512(a0),d1
        move.l  (a0)+,d0
        eor.l   d0,d4
        eor.l   d1,d4
        bsr.s   join
        move.l  d0,(a1)+
        dbra    d5,4b
        and.l   d7,d4
        bne.s   damaged
        lea     512(a0),a0
        dbra    d6,sector
        jmp     0x20000

damaged:
        move.w  #0xf00,COLOR00(a6)
        bra.s   damaged

# The odd bits in D0 and the even ones in D1 make D0.
join:   and.l   d7,d0
        and.l   d7,d1
        add.l   d0,d0
        or.l    d1,d0
        rts

step:   bclr    #0,PORT_B
        bset    #0,PORT_B
        move.w  #15000,d0
5:      dbra    d0,5b
        rts
