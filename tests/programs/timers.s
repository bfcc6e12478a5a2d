# CIA B's timer A interrupts every 1,000 cycles, CIA A's timer B once, and CIA B's line counter at an alarm.
# After ten frames, each count is drawn as a bar, a byte for every four. So is that of an audio channel's interrupts.
        .include "common.i"
        take_over
        move.l  #cia_a,0x68
        move.l  #each_frame,0x6c
        move.l  #audio,0x70
        move.l  #cia_b,0x78
        move.b  #0x7f,0xbfed01
        move.b  #0x7f,0xbfdd00
        movem.l NOWHERE,d2-d7
        move.w  #0xc020,INTENA(a6)
        stop    #0x2000

        move.b  #0,0xbfde00
        move.b  #1000&255,0xbfd400
        move.b  #1000>>8,0xbfd500
        move.b  #0x11,0xbfde00          /* load and run */
        move.b  #0x08,0xbfef01          /* one shot */
        move.b  #0,0xbfe601
        move.b  #0x40,0xbfe701
        .irp control_and_count, 0x8002, 0x0000
        move.b  #\control_and_count>>8,0xbfdf00
        move.b  #0,0xbfda00
        move.b  #\control_and_count&255,0xbfd900
        move.b  #1,0xbfd800
        .endr
        tst.b   0xbfed01
        tst.b   0xbfdd00
        move.b  #0x82,0xbfed01
        move.b  #0x85,0xbfdd00
        move.l  #NOWHERE,0xa0(a6)
        move.w  #50,0xa4(a6)
        move.w  #200,0xa6(a6)
        move.w  #0x8201,DMACON(a6)
        move.w  #0x2088,INTREQ(a6)
        move.w  #0xa088,INTENA(a6)
1:      cmp.w   #11,d7
        bne.s   1b
        move.w  #0x7fff,INTENA(a6)

        lea     SCREEN,a1
        .irp count, d3, d4, d5, d6
        move.w  \count,d0
        bsr.s   bar
        .endr
        start_copper copper, 0x100
        sleep

bar:    lsr.w   #2,d0
2:      st      0(a1,d0.w)
        dbra    d0,2b
        lea     400(a1),a1
        rts

each_frame:
        addq.w  #1,d7
        move.w  #0x20,INTREQ(a6)
        rte

audio:  addq.w  #1,d6
        move.w  #0x80,INTREQ(a6)
        rte

cia_a:  tst.b   0xbfed01
        addq.w  #8,d4
        move.w  #0x08,INTREQ(a6)
        rte

cia_b:  move.b  0xbfdd00,d2
        btst    #0,d2
        beq.s   3f
        addq.w  #1,d3
3:      btst    #2,d2
        beq.s   4f
        add.w   #40,d5
4:      move.w  #0x2000,INTREQ(a6)
        rte

copper: standard_screen 1
        .long   0xfffffffe
