# The boot block of a scene's disk. It loads itself and the script behind it, takes the machine over, and plays the script.
# `script.rs` writes scripts. A test holds `player.bin` equal to what the GNU assembler makes of this.
        .equ    DMACONR, 0x002
        .equ    VPOSR,   0x004
        .equ    DMACON,  0x096
        .equ    INTENA,  0x09a
        .equ    COLOR00, 0x180

        .equ    HEADER,  12             /* the boot block's type, checksum and root block */
        .equ    SCRIPT,  1024
        .equ    VECTORS, 0x100          /* no system allocates these */

code:   bra.s   load
        .ascii  "beamlock disk."
length: .long   0                       /* of all that is loaded */
home:   .long   0                       /* where that goes: chip RAM that no scene uses */

# Kickstart gives ExecBase in A6, and a request for the disk in A1.
load:   move.l  a1,a5
        move.l  length(pc),d0
        moveq   #2,d1                   /* MEMF_CHIP */
        jsr     -198(a6)                /* AllocMem */
        move.l  d0,a4
        tst.l   d0
        beq.s   fail
        move.l  a5,a1
        move.w  #2,28(a1)               /* CMD_READ */
        move.l  length(pc),36(a1)
        move.l  a4,40(a1)
        clr.l   44(a1)
        jsr     -456(a6)                /* DoIO */
        tst.b   d0
        bne.s   fail
        move.l  a5,a1
        move.w  #9,28(a1)               /* TD_MOTOR */
        clr.l   36(a1)
        jsr     -456(a6)
        cmp.w   #37,20(a6)              /* Code is about to move, so the caches go off where the system knows of them. */
        blo.s   1f
        moveq   #0,d0
        moveq   #-1,d1
        jsr     -648(a6)                /* CacheControl */
1:      lea     take(pc),a5
        jsr     -30(a6)                 /* Supervisor */
fail:   move.w  #0xf00,0xdff000+COLOR00
        bra.s   fail

take:   move.w  #0x2700,sr
        lea     0xdff000,a6
        move.w  #0x7fff,INTENA(a6)
        move.w  #0x7fff,DMACON(a6)
        move.l  length(pc),d0
        move.l  home(pc),a2
        lea     mover(pc),a0
        lea     VECTORS.w,a1
        moveq   #(play-mover)/2-1,d1
1:      move.w  (a0)+,(a1)+
        dbra    d1,1b
        jmp     VECTORS.w

# Moves D0 bytes from A4 to A2, which may overlap each other and the boot block.
mover:  move.l  a2,a3
        cmp.l   a4,a2
        bhi.s   2f
1:      move.l  (a4)+,(a3)+
        subq.l  #4,d0
        bne.s   1b
        jmp     HEADER+play-code(a2)
2:      add.l   d0,a4
        add.l   d0,a3
3:      move.l  -(a4),-(a3)
        subq.l  #4,d0
        bne.s   3b
        jmp     HEADER+play-code(a2)

# A2 is the script's start, A0 its next word, and D7 counts repeats. There is no stack. Counts are one less.
play:   lea     SCRIPT(a2),a2
        move.l  a2,a0
        moveq   #0,d7
next:   move.w  (a0)+,d0
        jmp     steps(pc,d0.w)
steps:  bra.w   write
        bra.w   wait
        bra.w   copy
        bra.w   fill
        bra.w   repeat
        bra.w   jump
        bra.w   show

# A count, and that many registers with their values.
write:  move.w  (a0)+,d0
1:      move.w  (a0)+,d1
        move.w  (a0)+,0(a6,d1.w)
        dbra    d0,1b
        bra.s   next

# A line. It must be seen twice, since its two halves are read one after the other.
wait:   move.w  (a0)+,d2
1:      moveq   #1,d1
2:      move.l  VPOSR(a6),d0
        lsr.l   #8,d0
        and.w   #0x1ff,d0
        cmp.w   d2,d0
        bne.s   1b
        dbra    d1,2b
        bra.s   next

# An address, a count, and that many words.
copy:   move.l  (a0)+,a1
        move.w  (a0)+,d0
1:      move.w  (a0)+,(a1)+
        dbra    d0,1b
        bra.s   next

# The address of the end, a count of 16 bytes, and a long word.
fill:   move.l  (a0)+,a1
        move.w  (a0)+,d0
        move.l  (a0)+,d1
        move.l  d1,d2
        move.l  d1,d3
        move.l  d1,d4
1:      movem.l d1-d4,-(a1)
        dbra    d0,1b
        bra.w   next

# How often in all, and the place to go back to.
repeat: addq.w  #1,d7
        cmp.w   (a0)+,d7
        blo.s   jump
        moveq   #0,d7
        addq.l  #4,a0
        bra.w   next

jump:   move.l  (a0),a0
        add.l   a2,a0
        bra.w   next

# The address of a word, a mask, the address of five rows of 40 bytes, and a count of digits to draw there, highest first.
show:   move.l  (a0)+,a1
        move.w  (a1),d0
        and.w   (a0)+,d0
        move.l  (a0)+,a1
        move.w  (a0)+,d1
1:      rol.w   #4,d0
        moveq   #15,d2
        and.w   d0,d2
        add.w   d2,d2
        move.w  font(pc,d2.w),d2
        add.w   d2,d2
        moveq   #4,d3
2:      .rept   3
        add.w   d2,d2
        scs     (a1)+
        .endr
        lea     37(a1),a1
        dbra    d3,2b
        lea     4-5*40(a1),a1
        dbra    d1,1b
        bra.w   next

# Each octal digit is a row.
font:   .word   075557, 026227, 071747, 071717, 055711, 074717, 074757, 071111
        .word   075757, 075717, 025755, 044757, 074447, 011757, 074747, 074744
