# Sprite 0 moves right until CLXDAT says that it has met sprite 2, and then turns the background green.
# On line $62, CLXDAT is also read before the sprites and after them, and each answer is shown as a colour.
        .include "common.i"
start:  take_over
        move.l  #mid_line,0x64
        move.l  #each_frame,0x6c
        move.w  #0x0fc1,CLXCON(a6)      /* no plane has the value that would collide */
        start_copper copper, 0x120
        move.w  #0xc024,INTENA(a6)
        sleep

each_frame:
        move.w  #0x20,INTREQ(a6)
        btst    #1,CLXDAT(a6)           /* bit 9 */
        bne.s   1f
        addq.b  #2,mover+1
        rte
1:      move.w  #0x060,background+2
        rte

mid_line:
        move.w  CLXDAT(a6),d0
        move.w  CLXDAT(a6),d1
        moveq   #10,d3
2:      dbra    d3,2b
        move.w  CLXDAT(a6),d2
        .irp answer, d0, d1, d2
        move.w  \answer,COLOR00(a6)
        .endr
        move.w  background+2,COLOR00(a6)
        move.w  #4,INTREQ(a6)
        rte

copper: standard_screen 1
background:
        .word   COLOR00,0x024, COLOR17,0xf00, COLOR17+8,0x0ff
        .word   SPR0PT,2, SPR0PT+2,mover-start, SPR0PT+8,2, SPR0PT+10,target-start
        .irp sprite, 1, 3, 4, 5, 6, 7
        point   SPR0PT+4*\sprite, NOWHERE
        .endr
        wait    0x62, 0x20
        .word   INTREQ,0x8004
        .long   0xfffffffe

mover:  .word   0x6060, 0x6800
        .fill   8, 4, 0xffff0000
        .long   0
target: .word   0x6080, 0x6800
        .fill   8, 4, 0x0ff00000
        .long   0
